// What can be done with a model, whichever method fitted it.

import { checkCoordinates } from './checks.js';
import { AnafitError } from './errors.js';
import type { Mesh } from './mesh/mesh.js';
import { maximum, mean } from './numerics/statistics.js';
import { pointAt } from './numerics/vector.js';
import type { ProgressOptions } from './progress.js';
import { SurfaceProbe } from './spline/probe.js';
import { mergeSurfaces, selectSolids, type SplineSurface } from './spline/surface.js';
import { meshSurface, tessellate } from './spline/tessellate.js';
import { checkGrid, gridOf, voxelCount, type Grid, type Volume } from './volume/grid.js';
import { labelArray } from './volume/labels.js';
import { forEachRunInside } from './volume/rasterize.js';

/** Plain data that describes a fitted shape. It can cross to a worker, and be saved. */
export type Model = SplineSurface;

export interface Distances {
  /** In mm, for each point; negative inside a closed model. */
  distances: Float64Array;
  /** The nearest points of the model, as flat x, y, z. */
  feet: Float64Array;
  /** The model's outward unit normals there. */
  normals: Float64Array;
  /** Its two principal curvatures there, in 1/mm. */
  curvatures: Float64Array;
  report: DistanceReport;
}

export interface DistanceReport {
  points: number;
  /** Of the distances without their signs. */
  meanDistance: number;
  maxDistance: number;
  warnings: string[];
}

/** In voxels. The volume that chords cut off is then too small to see in a count of voxels. */
const RASTER_CHORD_ERROR = 0.01;
const POINTS_PER_PROGRESS = 4096;

/** The true distance from each of some flat x, y, z points to a model. */
export function distancesToModel(
  model: Model,
  points: ArrayLike<number>,
  { onProgress }: ProgressOptions = {},
): Distances {
  checkCoordinates('The points', points);
  const probe = new SurfaceProbe(model);
  const feet = new Float64Array(points.length);
  const normals = new Float64Array(points.length);
  const curvatures = new Float64Array((2 * points.length) / 3);
  const distances = new Float64Array(points.length / 3).map((_, i, all) => {
    if (i % POINTS_PER_PROGRESS === 0) onProgress?.(i / all.length);
    const foot = probe.nearest(pointAt(points, i));
    feet.set(foot.point, 3 * i);
    normals.set(foot.normal, 3 * i);
    curvatures.set(foot.curvatures, 2 * i);
    return foot.distance;
  });
  const sizes = distances.map(Math.abs);
  return {
    distances,
    feet,
    normals,
    curvatures,
    report: { points: sizes.length, meanDistance: mean(sizes), maxDistance: maximum(sizes), warnings: [] },
  };
}

/** A label map on any grid. Each voxel whose centre is inside a solid gets that solid's label, or 1. */
export function rasterizeModel(model: Model, grid: Grid): Volume {
  checkGrid(grid);
  if (model.solids.length === 0)
    throw new AnafitError('INVALID_MODEL', 'An open surface has no inside, so it cannot become a mask.');
  const labels = [...new Set(model.solids.map(({ label = 1 }) => label))];
  const data = labelArray(labels, voxelCount(grid));
  const chordError = RASTER_CHORD_ERROR * Math.min(...grid.spacing.map(Math.abs));
  for (const label of labels) {
    const mesh = tessellate(
      selectSolids(model, (solid) => (solid.label ?? 1) === label),
      { chordError },
    );
    forEachRunInside(mesh, grid, (first, count) => data.fill(label, first, first + count));
  }
  return { ...gridOf(grid), data };
}

/** A mesh at the default fineness. */
export const meshModel = (model: Model): Mesh => meshSurface(model);

/** Several models as one. */
export const mergeModels = (models: readonly Model[]): Model => {
  if (models.length > 1 && models.some(({ solids }) => solids.length === 0))
    throw new AnafitError(
      'INVALID_OPTION',
      'Only closed surfaces can share a file. Give each its own, with {label} in the name.',
    );
  return mergeSurfaces(models);
};
