import { gather, indices } from '../numerics/arrays.js';
import { transpose } from '../numerics/dense.js';
import { centroidOf } from '../numerics/principal-axes.js';
import { matrixOf, moveAll, rigidOf, rotate, type Rigid } from '../numerics/rigid.js';
import { quantile } from '../numerics/statistics.js';
import { norm, normalize, pointAt, type Vec3 } from '../numerics/vector.js';
import { progressBetween } from '../progress.js';
import type { Volume } from '../volume/grid.js';
import type { Curve } from './curve.js';
import { indexCurves, type IndexOptions } from './match/curve-index.js';
import { matchCurves, type MatchOptions, type Stretch } from './match/match.js';
import { PoseFilter } from './match/pose-filter.js';
import { REACH } from './match/stations.js';
import {
  blurredSurface,
  defaultScale,
  traceCrests,
  type Crest,
  type IsoSurface,
  type RidgeOptions,
} from './ridges/crests.js';
import { smoothCurve } from './smooth.js';

export interface RegistrationOptions extends RidgeOptions, IndexOptions, MatchOptions {
  /** For the moving image, where they differ from `threshold` and `label`. */
  movingThreshold?: number;
  movingLabel?: number;
  /** Whether to end by laying the whole surfaces on each other. Default true. */
  refine?: boolean;
}

export interface RegistrationReport {
  matched: boolean;
  /** Sixteen numbers, by rows; null if there is no match. */
  movingToFixed: number[] | null;
  /** The same from the curves alone, before the refinement. */
  fromCurves: number[] | null;
  /** Points of the moving image's crests that lie on the fixed one's, their share, and their distance in mm. */
  matchedPoints: number;
  overlap: number;
  rms: number | null;
  scale: number;
  warnings: string[];
}

export interface Registration {
  report: RegistrationReport;
  fixedCurves: Curve[];
  movingCurves: Curve[];
  /** The moving image's curves are the scene, and the fixed one's the model. */
  stretches: Stretch[];
}

/** In scales. */
const CREST = { deviation: 0.3, step: 0.7, noise: 0.35 };
/** Two scans of one skull reach 0.6, since crests come and go with the voxels. */
const OVERLAP = 0.15;
const SURFACE_POINTS = 4000;
const REFINEMENTS = 8;

/** Finds the rigid motion between two scans of one object, from any pose, by their crest lines. */
export function registerImages(
  fixed: Volume,
  moving: Volume,
  options: RegistrationOptions = {},
): Registration {
  const {
    scale = Math.max(defaultScale(fixed), defaultScale(moving)),
    movingLabel,
    movingThreshold,
    onProgress,
  } = options;
  const isOwn = movingLabel !== undefined || movingThreshold !== undefined;
  const surfaces = [
    blurredSurface(fixed, scale, options),
    blurredSurface(moving, scale, isOwn ? { label: movingLabel, threshold: movingThreshold } : options),
  ];
  const [fixedCurves, movingCurves] = surfaces.map((surface, k) =>
    smoothCrests(
      traceCrests(surface, scale, {
        ...options,
        onProgress: progressBetween(onProgress, 0.4 * k, 0.4 * k + 0.4),
      }),
      scale,
    ),
  );
  const unmatched = (reason: string): Registration => ({
    report: {
      matched: false,
      movingToFixed: null,
      fromCurves: null,
      matchedPoints: 0,
      overlap: 0,
      rms: null,
      scale,
      warnings: [`No match: ${reason}.`],
    },
    fixedCurves,
    movingCurves,
    stretches: [],
  });
  if (fixedCurves.length === 0 || movingCurves.length === 0)
    return unmatched(`the ${fixedCurves.length === 0 ? 'fixed' : 'moving'} surface has no crests`);

  const {
    hash,
    frame,
    step = CREST.step * scale,
    noise = CREST.noise * scale,
    strategy,
    overlap = OVERLAP,
  } = options;
  if (!fixedCurves.some(({ knots }) => knots[knots.length - 1] - knots[0] > (2 * REACH + 3) * step))
    return unmatched(`the fixed surface's crests are too short at a scale of ${scale.toPrecision(2)} mm`);
  const match = matchCurves(
    movingCurves,
    indexCurves(
      fixedCurves,
      { hash, frame, step, noise },
      fixedCurves.map(() => 0),
    ),
    { strategy, overlap },
  );
  if (match.status !== 'matched')
    return unmatched(
      match.status === 'none'
        ? 'no pose lays enough of the crests on each other'
        : 'the crests slide along themselves, so they fix no pose',
    );
  onProgress?.(0.95);

  const { sceneToModel, matchedPoints, rms, stretches } = match;
  const movingToFixed =
    options.refine === false
      ? sceneToModel
      : matrixOf(laySurfaces(surfaces[0], surfaces[1], rigidOf(sceneToModel), scale));
  return {
    report: {
      matched: true,
      movingToFixed,
      fromCurves: sceneToModel,
      matchedPoints,
      overlap: match.overlap,
      rms,
      scale,
      warnings: [],
    },
    fixedCurves,
    movingCurves,
    stretches,
  };
}

export const smoothCrests = (crests: Crest[], scale: number): Curve[] =>
  crests.map((crest) => smoothCurve(crest, { deviation: CREST.deviation * scale }).curve);

/** Moves points of one blurred surface onto the level of the other's image, ignoring those that have no counterpart. */
function laySurfaces(fixed: IsoSurface, moving: IsoSurface, start: Rigid, scale: number): Rigid {
  const count = moving.points.length / 3;
  const picked = gather(
    moving.points,
    indices(Math.min(count, SURFACE_POINTS)).map((k, _, all) => Math.floor((k * count) / all.length)),
    3,
  );
  const points = Float64Array.from(
    offsetsFrom(moving, picked).flatMap(({ point, normal, height }) =>
      point.map((value, axis) => value + height * normal[axis]),
    ),
  );
  const filter = new PoseFilter(start, centroidOf(points), 0.1, scale);
  for (let round = 0; round < REFINEMENTS; round++) {
    const offsets = offsetsFrom(fixed, moveAll(filter.pose, points)).filter(
      ({ height }) => Math.abs(height) < scale,
    );
    const spread = Math.max(
      2 *
        quantile(
          offsets.map(({ height }) => Math.abs(height)),
          0.5,
        ),
      1e-3 * scale,
    );
    for (const { point, normal, height } of offsets)
      filter.observe(point, normal, height, spread * (1 + (height / spread) ** 2));
    filter.update();
  }
  return filter.pose;
}

/** For each point within the image, how far along which direction the surface lies. */
function offsetsFrom(
  { field }: IsoSurface,
  points: Float64Array,
): { point: Vec3; normal: Vec3; height: number }[] {
  const own = field.toOwn(points);
  const toWorld = transpose(field.volume.direction, 3);
  const d = field.derivatives;
  return Array.from(indices(points.length / 3)).flatMap((i) => {
    const gradient: Vec3 | false = field.evaluate(pointAt(own, i), 1) && [d[1], d[4], d[16]];
    return gradient && norm(gradient) > 0
      ? [
          {
            point: pointAt(points, i),
            normal: normalize(rotate(toWorld, gradient)),
            height: -d[0] / norm(gradient),
          },
        ]
      : [];
  });
}
