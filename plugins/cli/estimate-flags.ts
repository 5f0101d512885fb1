import type { Option } from 'commander';
import type { TrustOptions } from '../../src/closed/estimate/estimate.js';
import type { CleaningOptions } from '../../src/volume/clean.js';
import { numberFlag, numbersFlag } from './flags.js';

export type EstimateFlags = CleaningOptions & TrustOptions;

export const estimateFlags = (): Option[] => [
  numberFlag('--smallest-piece <voxels>', 'remove smaller islands and cavities (default 10)'),
  numberFlag('--tunnel-width <voxels>', 'remove handles and tunnels up to this wide (default 2)'),
  numberFlag('--noise <mm>', "the RMS error of the input's boundary; measured by default"),
  numbersFlag('--upsampling <i,j,k>', "how many voxels make one of the mask's own grid; measured by default"),
];

export const estimateOptions = ({
  smallestPiece,
  tunnelWidth,
  noise,
  upsampling,
}: EstimateFlags): EstimateFlags => ({
  smallestPiece,
  tunnelWidth,
  noise,
  upsampling,
});
