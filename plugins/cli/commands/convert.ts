import { measureSurface } from '../../../src/spline/measure.js';
import { meshSurface } from '../../../src/spline/tessellate.js';
import { counted, rounded } from '../../../src/text.js';
import type { CommandDefinition } from '../command.js';
import { flag, numberFlag } from '../flags.js';

export const convert: CommandDefinition<{ like?: string; chordError?: number }> = {
  usage: 'convert <models...>',
  description: 'Write a saved model in another form',
  flags: [
    flag('--like <image>', 'the grid for a mask'),
    numberFlag('--chord-error <mm>', 'how far a mesh may stray from the spline'),
  ],
  writes: ['mesh', 'model', 'image'],
  async plan([path], { like, chordError }, session) {
    const { model } = await session.read(path, ['model']);
    const grid = await session.readGrid(like);
    const make = () =>
      session.timed('compute', async () => {
        const result = { ...measureSurface(model), patches: model.patches.length };
        const summary = `volume ${rounded(result.volume)} mm³, area ${rounded(result.area)} mm², ${counted(result.patches, 'patch', 'patches')}`;
        return { result, summary, model, grid, mesh: meshSurface(model, { chordError }) };
      });
    return [{ make }];
  },
};
