// A fit has three stages, so that a filter can redo only those that an option touches: charting the input
// (segment.ts, closed-mesh.ts or open-patch.ts), choosing the control nets, and solving for one stiffness.

import { checkNumber } from '../../checks.js';
import { findCrossings } from '../../mesh/crossings.js';
import { mergeMeshes, type Mesh } from '../../mesh/mesh.js';
import { describePoint } from '../../mesh/topology.js';
import { concatenate } from '../../numerics/arrays.js';
import { argMax, maximum, mean, quantile, sum } from '../../numerics/statistics.js';
import { progressBetween, progressOfParts, type ProgressOptions } from '../../progress.js';
import type { Cleaning } from '../../volume/clean.js';
import { measureSurface } from '../measure.js';
import { copyPatch, genusOfSurface, mergeSurfaces, seamsOf, type SplineSurface } from '../surface.js';
import { tessellate, type TessellationOptions } from '../tessellate.js';
import { measureDistances } from './feet.js';
import { solveSoundly, type CheckedShell } from './mend.js';
import {
  checkRefinement,
  refineOnBestLayout,
  SHARE_WITHIN_TOLERANCE,
  type RefinedShell,
  type RefinementHooks,
  type RefinementOptions,
} from './refine.js';
import { LOST, relativeMisses, type ChartedShell } from './samples.js';
import type { FitSystem, StiffnessOptions } from './system.js';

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

/** An input whose every shell is mapped onto a layout. */
export interface Charted {
  shells: ChartedShell[];
  /** For each solid, the indices of its shells: the outer one, then its cavities. Empty for an open patch. */
  solids: number[][];
  label?: number;
  cleaning?: Cleaning;
  warnings: string[];
  milliseconds: number;
}

export interface Plan {
  charted: Charted;
  shells: RefinedShell[];
  tolerance?: number;
  milliseconds: number;
}

/** The shares of a whole fit that are done when charting ends, and when the nets are chosen. */
export const CHARTED = 0.4;
const PLANNED = 0.9;
const WIDEST_SEAM_ANGLE = 1;

export function checkFitOptions(options: FitOptions): void {
  checkRefinement(options);
  checkNumber('stiffness', options.stiffness, { atLeast: 0, atMost: 1e6 });
  checkNumber('twistStiffness', options.twistStiffness, { atLeast: 0, atMost: 1e6 });
  checkNumber('chordError', options.chordError, { above: 0 });
}

/** Chooses each shell's control net. */
export function planFit(charted: Charted, options: FitOptions, fix?: RefinementHooks['fix']): Plan {
  const start = performance.now();
  const sizes = charted.shells.map(({ chart }) => chart.patchOf.length);
  const progressOf = progressOfParts(progressBetween(options.onProgress, CHARTED, PLANNED), sizes);
  const shells = charted.shells.map((shell, s) =>
    refineOnBestLayout(shell, options, { fix, onProgress: progressOf[s] }),
  );
  return { charted, shells, tolerance: options.tolerance, milliseconds: performance.now() - start };
}

/** Solves for one stiffness, then meshes, checks and measures the result. */
export function solveFit(plan: Plan, options: FitOptions): SurfaceFit {
  const start = performance.now();
  const { charted } = plan;
  const { stiffness = 1, twistStiffness = stiffness } = options;
  const systems = plan.shells.map(({ system }) => system);
  const solved = plan.shells.map(({ system, automatic }) =>
    stiffness === 1 && twistStiffness === 1 ? automatic : solveSoundly(system.copy(), options, automatic),
  );
  const model = assemble(solved, systems, charted);
  const { mesh, crossings } = meshOf(model, solved, options);
  const distancesOf = systems.map(({ shell, feet }, s) => measureDistances(shell, solved[s].patches, feet));
  const distances = concatenate(Float64Array, distancesOf);

  const report: SurfaceReport = {
    ...(charted.label !== undefined && { label: charted.label }),
    ...measureSurface(model),
    pieces: model.solids.length || 1,
    genus: genusOfSurface(model),
    patches: model.patches.length,
    controlPoints: sum(systems.map(({ net }) => net.size)),
    meanDistance: mean(distances),
    maxDistance: maximum(distances),
    distance99: quantile(distances, SHARE_WITHIN_TOLERANCE),
    seamAngle: (maximum(solved.map(({ seamAngle }) => seamAngle)) * 180) / Math.PI,
    crossings: crossings.length / 2,
    ...(charted.cleaning && { cleaning: { ...charted.cleaning } }),
    warnings: [...charted.warnings],
    timings: { chart: charted.milliseconds, refine: plan.milliseconds, solve: performance.now() - start },
  };
  if (crossings.length > 0) {
    const place = describePoint(mesh.points, mesh.triangles[3 * crossings[0]]);
    report.warnings.push(
      `The surface crosses itself near ${place}. Try a higher stiffness or another tolerance.`,
    );
  }
  report.warnings.push(...brokenPromises(report, plan.tolerance));
  // A user who fixes the spans or stiffens the surface expects to lose detail.
  if (!options.spans && Math.max(stiffness, twistStiffness) <= 1)
    report.warnings.push(...lostDetail(charted, distancesOf, plan.tolerance));
  options.onProgress?.(1);
  return { model, mesh, report };
}

/** A lone shell's checked mesh serves as it is. Several shells must be checked against each other too. */
function meshOf(
  model: SplineSurface,
  solved: CheckedShell[],
  options: TessellationOptions,
): { mesh: Mesh; crossings: number[] } {
  const isDefault = options.chordError === undefined;
  const { points, triangles, normals } = mergeMeshes(
    isDefault ? solved.map(({ mesh }) => mesh) : [tessellate(model, options)],
  );
  const mesh = { points, triangles, normals };
  return { mesh, crossings: isDefault && solved.length === 1 ? solved[0].crossings : findCrossings(mesh) };
}

/** One model from the shells. It is a copy, so that a user who edits it cannot disturb a later solve. */
function assemble(solved: CheckedShell[], systems: FitSystem[], { solids, label }: Charted): SplineSurface {
  const model = mergeSurfaces(
    solved.map(({ patches }, s) => ({
      kind: 'spline-surface',
      patches: patches.map(copyPatch),
      seams: seamsOf(systems[s].net.layout.across),
      solids: [],
    })),
  );
  let count = 0;
  const patchesOf = solved.map(({ patches }) => patches.map(() => count++));
  model.solids = solids.map(([outer, ...voids]) => ({
    ...(label !== undefined && { label }),
    outer: patchesOf[outer],
    voids: voids.map((shell) => patchesOf[shell]),
  }));
  return model;
}

function brokenPromises({ distance99, seamAngle }: SurfaceReport, tolerance = Infinity): string[] {
  const warnings = [];
  if (distance99 > tolerance) {
    warnings.push(
      `The tolerance of ${tolerance} mm was not reached: 99% of the boundary is within ${distance99.toPrecision(3)} mm.`,
    );
  }
  if (seamAngle > WIDEST_SEAM_ANGLE) warnings.push(`A seam has a kink of ${seamAngle.toFixed(1)} degrees.`);
  return warnings;
}

function lostDetail({ shells }: Charted, distancesOf: Float64Array[], tolerance?: number): string[] {
  return shells.flatMap(({ samples }, s) => {
    const misses = relativeMisses(samples, distancesOf[s], tolerance);
    const worst = argMax(misses);
    if (!(misses[worst] > LOST)) return [];
    return `The surface misses the boundary by ${distancesOf[s][worst].toPrecision(3)} mm near ${describePoint(samples.points, worst)}.`;
  });
}
