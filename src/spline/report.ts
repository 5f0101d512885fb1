// The options and the report that closed surfaces and open patches share.

import { checkNumber, checkNumbers } from '../checks.js';
import type { Mesh } from '../mesh/mesh.js';
import { describePoint } from '../mesh/topology.js';
import { argMax, maximum, mean, quantile } from '../numerics/statistics.js';
import type { Vec3 } from '../numerics/vector.js';
import type { ProgressOptions } from '../progress.js';
import type { Cleaning } from '../volume/clean.js';
import { measureSurface } from './measure.js';
import { genusOfSurface, type SplineSurface } from './surface.js';
import type { TessellationOptions } from './tessellate.js';

export interface RefinementOptions {
  /**
   * The distance, in mm, that 99% of the boundary's points must be within. By default the surface follows the boundary
   * as closely as that can be trusted.
   */
  tolerance?: number;
  /**
   * Fixed numbers of equal spans along u and v, in place of the automatic choice. A closed surface gets the
   * second along its length and the first elsewhere, and at least 3.
   */
  spans?: readonly [u: number, v: number];
}

export interface StiffnessOptions {
  /** Resistance to bending, as a multiple of the automatic one. Default 1; 100 is much smoother. */
  stiffness?: number;
  /** Resistance to twisting, on the same scale. By default the same as `stiffness`. */
  twistStiffness?: number;
}

export interface FitOptions
  extends RefinementOptions, StiffnessOptions, TessellationOptions, ProgressOptions {}

/** Lengths are in mm, areas in mm², volumes in mm³ and times in ms. */
export interface SurfaceReport {
  label?: number;
  volume: number;
  area: number;
  /** Separate solids; 1 for an open patch. */
  pieces: number;
  genus: number;
  patches: number;
  /** Shared ones are counted once. */
  controlPoints: number;
  /** From the points of the input's boundary, after cleaning, to the surface. */
  meanDistance: number;
  maxDistance: number;
  /** The distance that 99% of those points are within. */
  distance99: number;
  /** The largest angle, in degrees, between the normals on the two sides of a seam. */
  seamAngle: number;
  /** Pairs of triangles of the mesh that cross each other. */
  crossings: number;
  /** What was removed from a mask before fitting. */
  cleaning?: Cleaning;
  /** For a closed surface: the RMS error of the input's boundary, as it was measured or given. */
  noise?: number;
  /** For a closed surface: the mean side of a voxel of the mask's own grid, or what stands for that in a mesh. */
  resolution?: number;
  /** For a mask: along i, j and k, how many voxels make one of the grid that it was drawn on. */
  upsampling?: Vec3;
  /** How far the curves that edges are clamped to lie from those edges, at most. */
  clampDistance?: number;
  warnings: string[];
  timings: { chart: number; refine: number; solve: number };
}

export interface SurfaceFit {
  model: SplineSurface;
  /** The model as triangles, with its own normals. */
  mesh: Mesh;
  report: SurfaceReport;
}

export const SHARE_WITHIN_TOLERANCE = 0.99;
const MOST_SPANS = 300;
/** In degrees. */
const WIDEST_SEAM_ANGLE = 1;

export function checkFitOptions(options: FitOptions): void {
  checkNumber('tolerance', options.tolerance, { above: 0 });
  checkNumbers('spans', options.spans, 2, { whole: true, atLeast: 1, atMost: MOST_SPANS });
  checkNumber('stiffness', options.stiffness, { atLeast: 0, atMost: 1e6 });
  checkNumber('twistStiffness', options.twistStiffness, { atLeast: 0, atMost: 1e6 });
  checkNumber('chordError', options.chordError, { above: 0 });
}

/** A finished surface, with what is known of it. */
export interface Outcome
  extends Pick<SurfaceFit, 'model' | 'mesh'>, Pick<SurfaceReport, 'controlPoints' | 'seamAngle'> {
  /** Pairs of the mesh's triangles, end to end. */
  crossings: ArrayLike<number>;
  /** The input's points, and the distance of each. */
  points: Float64Array;
  distances: ArrayLike<number>;
  /** A point that is farther off than this is not in the surface at all. */
  lostBeyond: number;
}

export function describeOutcome(outcome: Outcome, options: FitOptions): Omit<SurfaceReport, 'timings'> {
  const { model, mesh, crossings, distances, controlPoints, seamAngle } = outcome;
  const { tolerance = Infinity, spans, stiffness = 1, twistStiffness = stiffness } = options;
  const distance99 = quantile(distances, SHARE_WITHIN_TOLERANCE);
  const warnings = [];
  if (crossings.length > 0) {
    const place = describePoint(mesh.points, mesh.triangles[3 * crossings[0]]);
    warnings.push(`The surface crosses itself near ${place}. Try a higher stiffness or another tolerance.`);
  }
  if (distance99 > tolerance)
    warnings.push(
      `The tolerance of ${tolerance} mm was not reached: 99% of the boundary is within ${distance99.toPrecision(3)} mm.`,
    );
  if (seamAngle > WIDEST_SEAM_ANGLE) warnings.push(`A seam has a kink of ${seamAngle.toFixed(1)} degrees.`);
  // A user who fixes the spans or stiffens the surface expects to lose detail.
  if (!spans && Math.max(stiffness, twistStiffness) <= 1) warnings.push(...describeLoss(outcome));
  return {
    ...measureSurface(model),
    pieces: model.solids.length || 1,
    genus: genusOfSurface(model),
    patches: model.patches.length,
    controlPoints,
    meanDistance: mean(distances),
    maxDistance: maximum(distances),
    distance99,
    seamAngle,
    crossings: crossings.length / 2,
    warnings,
  };
}

function describeLoss({ points, distances, lostBeyond }: Outcome): string[] {
  let lost = 0;
  for (let i = 0; i < distances.length; i++) if (distances[i] > lostBeyond) lost++;
  if (lost === 0) return [];
  const worst = argMax(distances);
  return [
    `The surface misses the boundary by ${distances[worst].toPrecision(3)} mm near ${describePoint(points, worst)}. ` +
      `Detail was too fine to keep at ${lost} of the boundary's ${distances.length} points.`,
  ];
}
