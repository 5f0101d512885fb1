import { fromPolyData, vtkBoundaryEstimateFilter } from '../../../filters/index.js';
import { rounded } from '../../../src/text.js';
import type { CommandDefinition } from '../command.js';
import { estimateFlags, estimateOptions, type EstimateFlags } from '../estimate-flags.js';
import { selectFrom, selectionFlags, type SelectionFlags } from '../selection.js';

export const estimate: CommandDefinition<SelectionFlags & EstimateFlags> = {
  usage: 'estimate <images...>',
  description: 'Estimate the true boundary of a label or a threshold, as a smooth mesh',
  flags: [...selectionFlags(), ...estimateFlags()],
  writes: ['mesh'],
  async plan([path], flags, session) {
    const file = (await session.read(path, ['image'])).image;
    return selectFrom(path, file, flags).map(({ image, label, threshold, name }) => ({
      label,
      name,
      async make() {
        const filter = vtkBoundaryEstimateFilter.newInstance({ label, threshold, ...estimateOptions(flags) });
        filter.setInputData(image);
        await session.run(filter);
        const result = filter.getReport();
        const { volume, noise, upsampling } = result;
        return {
          result,
          summary: `volume ${rounded(volume)} mm³, noise ${rounded(noise)} mm, upsampling ${upsampling.map((ratio) => rounded(ratio)).join(' x ')}`,
          mesh: fromPolyData(filter.getOutputData()),
        };
      },
    }));
  },
};
