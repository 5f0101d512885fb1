import { bonePhantom } from '../../src/volume/phantom.js';
import { rotationOf, transpose, turn } from './geometry.js';

/** The generated bone, on a grid that is turned by some degrees. Its header is upright, so the bone seems turned back. */
export function boneScan(side, degrees = [0, 0, 0], sides = [side, side, side]) {
  const size = sides.map((length) => 2 * Math.round(58 / length));
  const corner = size.map((count, axis) => (-sides[axis] * (count - 1)) / 2);
  const rows = rotationOf(...degrees);
  const scan = bonePhantom({
    size,
    spacing: sides,
    origin: turn(rows, corner),
    direction: transpose(rows).flat(),
  });
  return { ...scan, origin: corner, direction: [1, 0, 0, 0, 1, 0, 0, 0, 1] };
}
