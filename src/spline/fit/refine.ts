import { checkNumber, checkNumbers } from '../../checks.js';
import { patchCountOf, type Layout } from '../../mesh/layout.js';
import type { FixedUnknowns } from '../../numerics/normal-equations.js';
import { argMax, maximum, mean, quantile } from '../../numerics/statistics.js';
import { clamp } from '../../numerics/vector.js';
import type { ProgressCallback } from '../../progress.js';
import { uniformBreaks } from '../basis.js';
import { initialFeet, measureDistances, project } from './feet.js';
import { demandFromMisses, evenDemand, placeKnots } from './knots.js';
import { faultsOf, solveSoundly, type CheckedShell } from './mend.js';
import { ControlNet } from './net.js';
import { LOST, relativeMisses, type ChartedShell } from './samples.js';
import { FitSystem } from './system.js';

export interface RefinementOptions {
  /**
   * The distance, in mm, that 99% of the boundary's points must be within. By default the surface is the
   * smallest that passes between nearly all inside and outside voxel centres.
   */
  tolerance?: number;
  /**
   * Fixed numbers of equal spans along u and v, in place of the automatic choice. A closed surface gets the
   * second along its length and the first elsewhere.
   */
  spans?: readonly [u: number, v: number];
}

export interface RefinementHooks {
  /** The control points of a net that are not free. Knots then stay evenly spaced. */
  fix?: (net: ControlNet) => FixedUnknowns;
  onProgress?: ProgressCallback;
}

export interface RefinedShell {
  /** Already mended for the automatic stiffness, which is most of what any other needs. */
  system: FitSystem;
  automatic: CheckedShell;
}

export const SHARE_WITHIN_TOLERANCE = 0.99;
/** Segmentations are ragged, and a surface that honoured more of their intervals than this would be too. */
const MISSED_SHARE = 0.07;
/** Control points per sample. Past a quarter, a fit learns the staircase; only a tolerance may ask for that. */
const FIRST_DENSITY = 1 / 60;
const MOST_DENSITY = 1 / 4;
const MOST_DENSITY_FOR_TOLERANCE = 3;
/** Seams take up most of a small net, so a small piece may have up to twice the density. */
const SMALL_PIECE_BUDGET = 200;
const FIRST_POINTS_PER_PATCH = 25;
/** This bounds the time and the memory that one piece takes. */
const MOST_CONTROL_POINTS = 150_000;
const LEAST_GROWTH = 1.5;
const MOST_GROWTH = 2.6;
/** A layout does not serve if this share of the samples is over a voxel off. A small piece cannot afford another. */
const FAR_OFF = { share: 0.01, leastSamples: 1000 };
/** A mosaic's seams leave a patch of fewer control points no freedom. A box or a ring has fewer corners to serve. */
const MOSAIC = { leastPatches: 9, pointsPerPatch: 30 };
/** A thin piece of some size may have a denser net, while it misses this share of its voxels. */
const THIN = { voxels: 300, missed: 0.14, growth: 1.3, density: 0.5 };
const MOST_SPANS = 300;

export function checkRefinement({ tolerance, spans }: RefinementOptions): void {
  checkNumber('tolerance', tolerance, { above: 0 });
  checkNumbers('spans', spans, 2, { whole: true, atLeast: 1, atMost: MOST_SPANS });
}

/** Goes on to a shell's other layouts while its fit is faulty or far off, and keeps the best. */
export function refineOnBestLayout(
  first: ChartedShell,
  options: RefinementOptions,
  hooks: RefinementHooks,
): RefinedShell {
  let best: { refined: RefinedShell; score: number } | undefined;
  for (let shell: ChartedShell | undefined = first; shell; shell = shell.alternative?.()) {
    const refined = refine(
      shell,
      options,
      shell === first ? hooks : { onProgress: () => hooks.onProgress?.(1) },
    );
    const farOff = options.spans ? 0 : shareFarOff(refined, options.tolerance);
    // Any fault is worse than any distance.
    const score = farOff + faultsOf(refined.automatic);
    if (!best || score < best.score / 2) best = { refined, score };
    if (best.score <= FAR_OFF.share || (best.score < 1 && shell !== first)) break;
  }
  return (best as NonNullable<typeof best>).refined;
}

function shareFarOff({ system: { shell, feet }, automatic }: RefinedShell, tolerance?: number): number {
  if (feet.chart.patchOf.length < FAR_OFF.leastSamples) return 0;
  const misses = relativeMisses(shell.samples, measureDistances(shell, automatic.patches, feet), tolerance);
  // A lost branch has few samples, and matters as if it had many.
  return mean(misses.map((miss) => Number(miss > 1))) + (maximum(misses) > LOST ? 2 * FAR_OFF.share : 0);
}

/** Fits ever finer nets, with their knots where the last one missed, until one is good enough. */
function refine(
  shell: ChartedShell,
  { tolerance, spans }: RefinementOptions,
  { fix, onProgress }: RefinementHooks,
): RefinedShell {
  const { layout } = shell;
  const count = shell.chart.patchOf.length;
  let budget = budgetFor(shell, tolerance);
  const goal = tolerance === undefined ? MISSED_SHARE : 1 - SHARE_WITHIN_TOLERANCE;
  const first =
    tolerance === undefined
      ? Math.max(count * FIRST_DENSITY, (FIRST_POINTS_PER_PATCH * layout.across.length) / 4)
      : 1;
  let size = Math.min(budget, first);
  let net = new ControlNet(
    layout,
    spans ? fixedBreaks(layout, spans) : placeKnots(layout, evenDemand(layout), size),
  );
  let feet = initialFeet(shell);

  for (let round = 0; ; round++) {
    const system = new FitSystem(shell, net, feet, { tolerance, fixed: fix?.(net) });
    onProgress?.(1 - 0.6 ** (round + 1));
    if (
      round > 0 &&
      size >= budget &&
      !spans &&
      !tolerance &&
      budget < count * THIN.density &&
      isThinAndMissed(system)
    )
      budget *= THIN.growth;
    const isFinest = spans !== undefined || size >= budget;
    // The first round's samples are not at their feet yet, so it is never the last.
    if (round > 0 && isFinest) return { system, automatic: solveSoundly(system, {}) };

    const { misses, missedShare, ...moved } = project(shell, net.patches(system.positions), feet, tolerance);
    if (round > 0 && missedShare <= goal) {
      const refined = { system, automatic: solveSoundly(system, {}) };
      if (meetsTolerance(refined, tolerance)) return refined;
    }
    feet = moved.feet;
    if (isFinest || (round === 0 && missedShare <= goal)) continue;

    const growth = tolerance === undefined ? missedShare / goal : Math.sqrt(missedShare / goal);
    size = Math.max(size, net.size) * clamp(1.15 * growth, LEAST_GROWTH, MOST_GROWTH);
    if (size * Math.sqrt(LEAST_GROWTH) > budget) size = budget;
    net = new ControlNet(
      layout,
      placeKnots(layout, fix ? evenDemand(layout) : demandFromMisses(net, feet.chart, misses), size),
    );
  }
}

function budgetFor({ chart, layout }: ChartedShell, tolerance?: number): number {
  const allowed =
    chart.patchOf.length * (tolerance === undefined ? MOST_DENSITY : MOST_DENSITY_FOR_TOLERANCE);
  const patches = patchCountOf(layout);
  const least =
    patches < MOSAIC.leastPatches
      ? Math.min(SMALL_PIECE_BUDGET, 2 * allowed)
      : MOSAIC.pointsPerPatch * patches;
  return clamp(allowed, least, MOST_CONTROL_POINTS);
}

/** About two samples are missed for each voxel on the wrong side. */
function isThinAndMissed({ shell, net, positions, feet }: FitSystem): boolean {
  const { volume = 0, resolution, slack } = shell.samples;
  const [voxels, count] = [volume / resolution ** 3, feet.chart.patchOf.length];
  if (!slack || voxels < THIN.voxels || count < voxels / 2) return false;
  return (project(shell, net.patches(positions), feet).missedShare * count) / 2 > THIN.missed * voxels;
}

/** Mending moves the surface a little, so a promise is checked on the finished one. */
function meetsTolerance({ system, automatic }: RefinedShell, tolerance?: number): boolean {
  if (tolerance === undefined) return true;
  const distances = measureDistances(system.shell, automatic.patches, system.feet);
  return quantile(distances, SHARE_WITHIN_TOLERANCE) <= tolerance;
}

function fixedBreaks({ chordLengths, across }: Layout, [spansU, spansV]: readonly number[]): Float64Array[] {
  const alongV = across.length === 4 ? 1 : argMax(chordLengths);
  return Array.from(chordLengths, (_, chord) => uniformBreaks(chord === alongV ? spansV : spansU));
}
