// ITK as an independent judge of transform files.

import { resampleNode } from '@itk-wasm/downsample';
import { txtReadTransformNode } from '@itk-wasm/transform-io';
import { readImageNode } from '@itk-wasm/image-io';

export const readTransform = async (path) => (await txtReadTransformNode(path)).transform;

/** The voxels of a moving image's file, resampled by ITK onto a fixed one's grid. */
export async function resampleWithItk(fixedPath, movingPath, transform, defaultValue) {
  const [fixed, moving] = [await readImageNode(fixedPath), await readImageNode(movingPath)];
  const { output } = await resampleNode(moving, {
    size: fixed.size,
    outputSpacing: fixed.spacing,
    outputOrigin: fixed.origin,
    outputDirection: [...fixed.direction],
    interpolator: 'linear',
    transform,
    defaultValue,
  });
  return output.data;
}
