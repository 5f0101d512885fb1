import { boundsOf, dot, norm, normalize, scale, subtract, type Vec3 } from '../numerics/vector.js';
import { cornersOf, indexToWorld, stepsOf, toIndices, type Grid } from './grid.js';

/** The grid with square angles that covers a sheared one. It has the same rows, slices and volume of a voxel. */
export function squareGridAround(grid: Grid): Grid {
  const steps: Vec3[] = [];
  for (const step of stepsOf(grid))
    steps.push(
      steps.reduce((rest, other) => subtract(rest, scale(other, dot(rest, other) / dot(other, other))), step),
    );
  const square = { ...grid, spacing: steps.map(norm) as Vec3, direction: steps.flatMap(normalize) };
  const { min, max } = boundsOf(toIndices(square, cornersOf(grid)));
  const first = min.map(Math.round) as Vec3;
  return {
    size: max.map((index, axis) => Math.round(index) - first[axis] + 1) as Vec3,
    origin: indexToWorld(square, first),
    spacing: square.spacing,
    direction: square.direction,
  };
}
