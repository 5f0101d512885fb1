import { writeMetaHeader } from '../../../src/formats/image/meta.js';
import { writeNiftiHeader } from '../../../src/formats/image/nifti.js';
import { writeNrrdHeader } from '../../../src/formats/image/nrrd.js';
import { frameOf, typeOf } from '../../../src/formats/image/values.js';
import { bytesOf } from '../../../src/formats/text.js';
import { concatenate } from '../../../src/numerics/arrays.js';
import { checkGrid, checkVolume, isSheared, voxelCount, type Volume } from '../../../src/volume/grid.js';
import type { LabelName } from '../../../src/volume/segments.js';
import { squareGridAround } from '../../../src/volume/upright.js';
import { compress } from '../compression.js';

/** The segments' names and colours are written too, except to MetaImage. */
export type NamedVolume = Volume & { segments?: (LabelName & { layer?: number })[] };

/** A volume with three values to a voxel becomes a vector image. */
export async function encodeImage(
  volume: NamedVolume,
  extension: string,
  warn: (message: string) => void,
): Promise<Uint8Array> {
  checkGrid(volume);
  const components = Math.max(1, Math.floor(volume.data.length / voxelCount(volume)));
  if (volume.data.length !== components * voxelCount(volume)) checkVolume(volume);
  const names = volume.segments?.filter(({ layer }) => !layer) ?? [];
  if (extension === '.nrrd')
    return concatenate(Uint8Array, [
      writeNrrdHeader(volume, components, names),
      await compress([bytesOf(volume.data)], 'gzip'),
    ]);
  if (extension === '.mha') {
    const voxels = await compress([bytesOf(volume.data)], 'deflate');
    return concatenate(Uint8Array, [writeMetaHeader(volume, components, voxels.length), voxels]);
  }

  let frames: Volume[] = Array.from({ length: components }, (_, c) => ({
    ...volume,
    data: frameOf(volume.data, c, components, 1),
  }));
  if (isSheared(volume)) {
    frames = await unshear(frames);
    warn(
      'The grid is sheared, which ITK cannot read from NIfTI, so it was resampled to a square one. NRRD and MetaImage hold it as it is.',
    );
  }
  const parts = [
    writeNiftiHeader(frames[0], typeOf(volume.data), components, names),
    ...frames.map(({ data }) => bytesOf(data)),
  ];
  return extension === '.nii' ? concatenate(Uint8Array, parts) : compress(parts, 'gzip');
}

async function unshear(frames: Volume[]): Promise<Volume[]> {
  const [{ warpImage }, { affineWarp }] = await Promise.all([
    import('../../../src/warp/resample.js'),
    import('../../../src/warp/warp.js'),
  ]);
  const identity = affineWarp([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
  const options = {
    grid: squareGridAround(frames[0]),
    ...(frames.length > 1 && { background: 0, interpolation: 'linear' as const }),
  };
  return frames.map((frame) => warpImage(identity, frame, options).volume);
}
