// What can be done with a model, whichever method fitted it.

import { checkCoordinates } from './checks.js';
import type { SplineCurves } from './curves/curve.js';
import type { CurveIndex } from './curves/match/curve-index.js';
import { AnafitError } from './errors.js';
import { meshImplicit } from './implicit/mesh.js';
import { ImplicitProbe } from './implicit/probe.js';
import type { ImplicitSurface } from './implicit/surface.js';
import type { Mesh } from './mesh/mesh.js';
import { maximum, mean } from './numerics/statistics.js';
import { pointAt } from './numerics/vector.js';
import type { ProgressOptions } from './progress.js';
import type { ShapeModel } from './shape/shape-model.js';
import { SurfaceProbe } from './spline/probe.js';
import { mergeSurfaces, type SplineSurface } from './spline/surface.js';
import { meshSurface } from './spline/tessellate.js';
import type { Warp } from './warp/warp.js';

export type SurfaceModel = SplineSurface | ImplicitSurface;

/** Plain data that describes what was fitted. It can cross to a worker, and be saved. */
export type Model = SurfaceModel | SplineCurves | CurveIndex | Warp | ShapeModel;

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

const POINTS_PER_PROGRESS = 4096;

/** The true distance from each of some flat x, y, z points to a model. */
export function distancesToModel(
  model: Model,
  points: ArrayLike<number>,
  { onProgress }: ProgressOptions = {},
): Distances {
  checkCoordinates('The points', points);
  const surface = asSurface(model);
  const probe = surface.kind === 'spline-surface' ? new SurfaceProbe(surface) : new ImplicitProbe(surface);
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

/** A mesh at the default fineness. */
export function meshModel(model: Model): Mesh {
  const surface = asSurface(model);
  return surface.kind === 'spline-surface' ? meshSurface(surface) : meshImplicit(surface);
}

/** A shape model stands for its mean. */
export function asSurface(model: Model): SurfaceModel {
  if (model.kind === 'shape-model') return model.mean;
  if (model.kind === 'spline-surface' || model.kind === 'implicit-surface') return model;
  throw new AnafitError(
    'INVALID_MODEL',
    `A surface is needed here, not a model of the kind "${model.kind}".`,
  );
}

/** Several models as one. */
export function mergeModels(models: readonly Model[]): Model {
  if (models.length === 1) return models[0];
  if (models.every((model) => model.kind === 'spline-surface' && model.solids.length > 0))
    return mergeSurfaces(models as SplineSurface[]);
  if (models.every((model) => model.kind === 'spline-curves'))
    return { kind: 'spline-curves', curves: models.flatMap(({ curves }) => curves) };
  throw new AnafitError(
    'INVALID_OPTION',
    'Only curves and closed spline surfaces can share a model file. Give each its own, with {label} in the name.',
  );
}
