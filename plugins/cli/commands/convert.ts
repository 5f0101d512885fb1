import { samplesToPolyData } from '../../../filters/common/curve-data.js';
import { sampleCurves } from '../../../src/curves/lines.js';
import { meshImplicit } from '../../../src/implicit/mesh.js';
import { sampleField, type ImplicitSurface } from '../../../src/implicit/surface.js';
import type { Model } from '../../../src/model.js';
import { measureSurface } from '../../../src/spline/measure.js';
import type { SplineSurface } from '../../../src/spline/surface.js';
import { meshSurface } from '../../../src/spline/tessellate.js';
import { counted, rounded } from '../../../src/text.js';
import type { Grid } from '../../../src/volume/grid.js';
import { displacementField } from '../../../src/warp/resample.js';
import type { CommandDefinition, Product } from '../command.js';
import { formsOfSamples } from '../curves.js';
import { flag, numberFlag, numbersFlag, type CommonFlags } from '../flags.js';

interface Flags {
  like?: string;
  chordError?: number;
  spacing?: number;
  bounds?: number[];
  field?: boolean;
}

export const convert: CommandDefinition<Flags> = {
  usage: 'convert <models...>',
  description: 'Write a saved model in another form',
  flags: [
    flag('--like <image>', "the grid for a mask, or for a warp's displacement field"),
    numberFlag('--chord-error <mm>', 'how far a mesh may stray from a spline'),
    numberFlag('--spacing <mm>', "the size of an implicit surface's cells, or the step along curves"),
    numbersFlag('--bounds <x0,x1,y0,y1,z0,z1>', 'mesh only this box of an implicit surface'),
    flag('--field', "write an implicit surface's values to an image, in place of a mask"),
  ],
  writes: ['mesh', 'cad', 'points', 'table', 'model', 'transform', 'image'],
  async plan([path], flags, session) {
    const { model } = await session.read(path, ['model']);
    const grid = await session.readGrid(flags.like);
    return [
      { make: () => session.timed('compute', async () => ({ model, grid, ...formsOf(model, flags, grid) })) },
    ];
  },
};

function formsOf(model: Model, flags: Flags & CommonFlags, grid?: Grid): Product {
  switch (model.kind) {
    case 'spline-surface':
      return splineForms(model, flags);
    case 'implicit-surface':
      return implicitForms(model, flags, grid ?? model.lattice);
    case 'warp':
      return {
        result: { type: model.map.type },
        summary: `a warp (${model.map.type})`,
        ...(grid && { image: () => displacementField(model, grid) }),
      };
    default:
      return {
        result: { curves: model.curves.length },
        summary: counted(model.curves.length, 'curve'),
        ...formsOfSamples(samplesToPolyData(sampleCurves(model.curves, flags.spacing)), flags.space),
      };
  }
}

function splineForms(model: SplineSurface, { chordError }: Flags): Product {
  const result = { ...measureSurface(model), patches: model.patches.length };
  const summary = `volume ${rounded(result.volume)} mm³, area ${rounded(result.area)} mm², ${counted(result.patches, 'patch', 'patches')}`;
  return { result, summary, mesh: meshSurface(model, { chordError }) };
}

function implicitForms(model: ImplicitSurface, flags: Flags, grid: Grid): Product {
  const mesh = meshImplicit(model, flags);
  const result = { points: mesh.points.length / 3 };
  return {
    result,
    summary: `an implicit surface, meshed with ${counted(result.points, 'point')}`,
    mesh,
    grid,
    ...(flags.field && { image: () => sampleField(model, grid) }),
  };
}
