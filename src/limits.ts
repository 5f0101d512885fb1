import { AnafitError } from './errors.js';

const LIMITS = {
  /** Voxel indices are 32-bit integers. */
  voxels: [2 ** 31 - 1, 'Crop or downsample the image.'],
  'bytes of voxels': [4e9, 'Crop the image, or save it in a smaller type.'],
  points: [3e7, 'Thin them out.'],
  triangles: [6e7, 'Crop, smooth or decimate the input.'],
  /** A spline fit needs about 1 kB for each. */
  'boundary points to fit': [4e6, 'Downsample the input, or fit its parts one by one.'],
} as const;

/** Refuses a size before anything of that size is allocated. */
export function checkLimit(what: keyof typeof LIMITS, count: number): void {
  const [most, remedy] = LIMITS[what];
  if (count > most)
    throw new AnafitError(
      'TOO_LARGE',
      `There are ${count.toLocaleString('en')} ${what}, and the limit is ${most.toLocaleString('en')}. ${remedy}`,
    );
}
