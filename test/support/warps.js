import { readPoints } from 'anafit/io';
import { dataPath } from './data.js';
import { gap, largest, plus, rowsOf, transpose, turn } from './geometry.js';

export const loadPoints = async (name) => (await readPoints(dataPath(name))).points;
export const furthestApart = (a, b) =>
  largest(rowsOf(a).map((point, k) => gap(point, b.slice(3 * k, 3 * k + 3))));

const placeOfIndex = ({ origin, direction, spacing }, index) =>
  plus(
    origin,
    turn(
      transpose(rowsOf(direction)),
      index.map((value, axis) => value * spacing[axis]),
    ),
  );
export const placeOfVoxel = (grid, voxel) =>
  placeOfIndex(grid, [
    voxel % grid.size[0],
    Math.floor(voxel / grid.size[0]) % grid.size[1],
    Math.floor(voxel / grid.size[0] / grid.size[1]),
  ]);

/** The two subjects' landmarks, moved to the middle of a grid. */
export async function landmarksWithin(grid) {
  const centre = placeOfIndex(
    grid,
    grid.size.map((count) => count / 2),
  );
  return Promise.all(
    [1, 2].map(async (subject) =>
      (await loadPoints(`landmarks/subject-${subject}.fcsv`)).map((value, k) => value + centre[k % 3]),
    ),
  );
}
