// One ball on voxels of 1 x 1.5 x 2 mm, in the forms in which scanners and tools save it.

import { indexOf, indexToWorld, signedVoxelVolume } from '../../src/volume/grid.js';
import { average, gap, range, transpose } from './geometry.js';
import { dicomFile, element } from './image-files.js';
import { sampleVolume } from './shapes.js';

export const CENTRE = [22, 38, 54];
export const BALL = sampleVolume(
  { size: [24, 24, 24], origin: [10, 20, 30], spacing: [1, 1.5, 2] },
  (...point) => Number(gap(point, CENTRE) < 9),
);
export const VOLUME = 3 * BALL.data.filter(Boolean).length;

/** The volume and the centre of the voxels from a value up. */
export function measureVoxels(volume, least = 0.5) {
  const points = range(volume.data.length)
    .filter((voxel) => volume.data[voxel] >= least)
    .map((voxel) => indexToWorld(volume, indexOf(volume, voxel)));
  return {
    volume: points.length * Math.abs(signedVoxelVolume(volume)),
    centre: transpose(points).map(average),
  };
}

export const sequence = (tag, ...elements) => element(tag, 'SQ', [elements]);
const byTag = (elements) =>
  elements.toSorted((a, b) => a.readUInt16LE(0) - b.readUInt16LE(0) || a.readUInt16LE(2) - b.readUInt16LE(2));
const pixelsOf = (k, inside, outside) =>
  Array.from(BALL.data.subarray(576 * k, 576 * (k + 1)), (isIn) => (isIn ? inside : outside));
const positionOf = (k, tilt = 0) => element(0x00200032, 'DS', [10, 20 + tilt * 2 * k, 30 + 2 * k]);
export const rescaling = (slope, intercept) => [
  element(0x00281052, 'DS', intercept),
  element(0x00281053, 'DS', slope),
];
const [AXES, SPACING] = [element(0x00200037, 'DS', [1, 0, 0, 0, 1, 0]), element(0x00280030, 'DS', [1.5, 1])];

export const imageFile = (name, pixels, elements) =>
  dicomFile(
    name,
    '1.2.840.10008.5.1.4.1.1.2',
    byTag([
      element(0x0020000e, 'UI', '1.2.3'),
      element(0x00280010, 'US', 24),
      element(0x00280011, 'US', 24),
      ...[16, 16, 15, 0].map((value, n) => element(0x00280100 + n, 'US', value)),
      element(0x7fe00010, 'OW', Uint16Array.from(pixels)),
      ...elements,
    ]),
  );

/** `describe` gives a slice's stored values inside and outside, and more elements. */
export const ballSeries = (describe = () => [1500, 0, ...rescaling(1, -1000)]) =>
  range(24).map((k) => {
    const [inside, outside, ...more] = describe(k);
    return imageFile(`${k}.dcm`, pixelsOf(k, inside, outside), [
      element(0x00080018, 'UI', `1.2.3.${k}`),
      positionOf(k),
      AXES,
      SPACING,
      ...more,
    ]);
  });

/** An enhanced file of some slices. `describe` is as above, with functional groups for elements. */
export function ballFrames(slices, { tilt, describe = () => [500, 0] } = {}) {
  const frames = slices.map(describe);
  return imageFile(
    'frames.dcm',
    frames.flatMap(([inside, outside], f) => pixelsOf(slices[f], inside, outside)),
    [
      element(0x00280008, 'IS', slices.length),
      sequence(0x52009229, sequence(0x00209116, AXES), sequence(0x00289110, SPACING)),
      element(
        0x52009230,
        'SQ',
        frames.map(([, , ...groups], f) =>
          byTag([sequence(0x00209113, positionOf(slices[f], tilt)), ...groups]),
        ),
      ),
    ],
  );
}

/** All slices in one file that gives only the first one's place. */
export const ballStack = (...more) =>
  imageFile(
    'stack.dcm',
    range(24).flatMap((k) => pixelsOf(k, 6000, 0)),
    [element(0x00280008, 'IS', 24), positionOf(0), AXES, SPACING, ...more],
  );
