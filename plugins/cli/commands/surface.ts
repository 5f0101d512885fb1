import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import type { vtkFilter } from '../../../filters/common/filter.js';
import * as anafit from '../../../filters/index.js';
import { AnafitError } from '../../../src/errors.js';
import { contoursOf } from '../../../src/formats/table/point-table.js';
import type { RegularizationOptions } from '../../../src/mesh/regularize.js';
import type { FitOptions, SurfaceReport } from '../../../src/spline/fit/fit.js';
import { counted, rounded } from '../../../src/text.js';
import type { BoundaryOptions } from '../../../src/volume/boundary.js';
import type { CleaningOptions } from '../../../src/volume/clean.js';
import type { CommandDefinition } from '../command.js';
import { choiceFlag, flag, numberFlag, numbersFlag } from '../flags.js';
import { selectFrom, selectionFlags, type SelectionFlags } from '../selection.js';

interface Flags
  extends SelectionFlags, FitOptions, CleaningOptions, RegularizationOptions, Pick<BoundaryOptions, 'cells'> {
  anchors?: string;
  clamp?: string;
  like?: string;
}

interface Source {
  data: vtkImageData | vtkPolyData;
  label?: number;
  threshold?: number;
  name?: string;
}

export const surface: CommandDefinition<Flags> = {
  usage: 'surface <inputs...>',
  description: 'Fit a B-spline surface to an image or a mesh; with anchors, one open patch',
  flags: [
    ...selectionFlags(),
    numberFlag(
      '--tolerance <mm>',
      'the distance that 99% of the boundary must be within; automatic by default',
    ),
    numberFlag('--stiffness <factor>', 'resistance to bending, as a multiple of the automatic one'),
    numberFlag('--twist-stiffness <factor>', 'resistance to twisting; by default the same'),
    numbersFlag('--spans <u,v>', 'fixed numbers of spans'),
    numberFlag('--chord-error <mm>', 'how far a written mesh may stray from the spline'),
    numberFlag('--smallest-piece <voxels>', 'remove smaller islands and cavities (default 10)'),
    numberFlag('--tunnel-width <voxels>', 'remove handles and tunnels up to this wide (default 2)'),
    flag('--anchors <file>', 'four points, anticlockwise around the wanted region as seen from outside'),
    flag('--clamp <file>', "curves for the open patch's edges to follow"),
    choiceFlag('--cells <kind>', 'the boundary that an open patch is fitted to (default triangles)', [
      'quads',
      'triangles',
    ]),
    numberFlag(
      '--area-weight <share>',
      "an open patch's balance of even shapes (0) and even areas (1); default 0.95",
    ),
    numberFlag('--iterations <n>', "sweeps of an open patch's regularisation (default 12)"),
    flag('--like <image>', "the grid for a written mask; by default the input's"),
  ],
  writes: ['mesh', 'model', 'image'],

  async plan([path], flags, session) {
    if (flags.clamp && !flags.anchors)
      throw new AnafitError('INVALID_OPTION', '--clamp is for an open patch, which needs --anchors.');
    const content = await session.read(path, ['image', 'mesh']);
    const [anchors, clamp] = await Promise.all(
      [flags.anchors, flags.clamp].map(async (file) =>
        file ? (await session.read(file, ['points'])).table : undefined,
      ),
    );
    const grid =
      (await session.readGrid(flags.like)) ?? (content.kind === 'image' ? content.image.volume : undefined);
    const sources: Source[] =
      content.kind === 'mesh'
        ? [{ data: anafit.toPolyData(content.mesh) }]
        : selectFrom(path, content.image, flags).map((selection) => ({
            ...selection,
            data: selection.image,
          }));

    return sources.map((source) => ({
      ...source,
      async make() {
        const { fit, before } = anchors
          ? openPatch(source, flags, anchors.points, clamp && contoursOf(clamp))
          : closedSurface(source, flags);
        await session.run(fit);
        const result = fit.getReport();
        const warnings = [...before, fit].flatMap((filter) => filter.getReport().warnings);
        const model = fit.getOutputData(1).getModel();
        if (source.name !== undefined) for (const solid of model.solids) solid.name = source.name;
        return {
          result: { ...result, warnings },
          summary: describeSurface(result),
          mesh: anafit.fromPolyData(fit.getOutputData()),
          model,
          grid,
        };
      },
    }));
  },
};

type Reporter = Pick<vtkFilter<[], [], { warnings: string[] }>, 'getReport'>;
const fitOptions = ({ tolerance, spans, stiffness, twistStiffness, chordError }: Flags): FitOptions => ({
  tolerance,
  spans,
  stiffness,
  twistStiffness,
  chordError,
});

function closedSurface({ data, label, threshold }: Source, flags: Flags) {
  const { smallestPiece, tunnelWidth } = flags;
  const fit = anafit.vtkSegmentSurfaceFilter.newInstance({
    label,
    threshold,
    smallestPiece,
    tunnelWidth,
    ...fitOptions(flags),
  });
  fit.setInputData(data);
  return { fit, before: [] as Reporter[] };
}

function openPatch(
  { data, label, threshold }: Source,
  flags: Flags,
  anchors: Float64Array,
  clamp?: Float64Array[],
) {
  const region = anafit.vtkSurfaceRegionFilter.newInstance({ anchors });
  if (data.isA('vtkImageData')) {
    const boundary = anafit.vtkVoxelBoundaryFilter.newInstance({ label, threshold, cells: flags.cells });
    boundary.setInputData(data as vtkImageData);
    region.setInputConnection(boundary.getOutputPort());
  } else {
    region.setInputData(data as vtkPolyData);
  }
  const projection = anafit.vtkParametricProjectionFilter.newInstance();
  projection.setInputConnection(region.getOutputPort());
  const regularization = anafit.vtkParametricRegularizationFilter.newInstance({
    areaWeight: flags.areaWeight,
    iterations: flags.iterations,
  });
  regularization.setInputConnection(projection.getOutputPort());
  const fit = anafit.vtkBSplineSurfaceFitFilter.newInstance({ clamp, ...fitOptions(flags) });
  fit.setInputConnection(regularization.getOutputPort());
  return { fit, before: [region, projection, regularization] as Reporter[] };
}

function describeSurface({
  volume,
  area,
  pieces,
  genus,
  patches,
  controlPoints,
  meanDistance,
  maxDistance,
}: SurfaceReport): string {
  const size =
    volume > 0
      ? `volume ${rounded(volume)} mm³, area ${rounded(area)} mm², ${counted(pieces, 'piece')}, genus ${genus}`
      : `area ${rounded(area)} mm²`;
  return `${size}\n  ${counted(patches, 'patch', 'patches')}, ${controlPoints} control points, ${rounded(meanDistance)} mm from the boundary on average, ${rounded(maxDistance)} at most`;
}
