import type { Chart, Site } from '../../mesh/layout.js';
import { Evaluator, SU, SV } from '../evaluator.js';
import { FootFinder } from '../foot-point.js';
import type { Patch } from '../surface.js';
import { slackAlong, type ChartedShell } from './samples.js';

/** Where each sample is attached to the surface, and how the surface lies there. */
export interface Feet {
  chart: Chart;
  points: Float64Array;
  normals: Float64Array;
}

export interface Projection {
  feet: Feet;
  distances: Float64Array;
  /** For each sample, how far it lies beyond its allowance, in two parts: blamed on the knots of u, and of v. */
  misses: Float64Array;
  missedShare: number;
}

/** These are shares of the samples' resolution. */
const FOOT_PRECISION = 0.05;
const MASK_ALLOWANCE = 0.02;
const MESH_ALLOWANCE = 0.1;
/** A sample moves to its foot only if the surface there faces its way, or a thin wall's sides would mix. */
const LEAST_AGREEMENT = 0.5;
const NEWTON_STEPS = 3;

export const initialFeet = ({ chart, samples }: ChartedShell): Feet => ({
  chart,
  points: samples.smoothPoints,
  normals: samples.normals,
});

/** The distance from each sample to the part of the surface that it was fitted to. */
export function measureDistances(shell: ChartedShell, patches: Patch[], { chart }: Feet): Float64Array {
  const distances = new Float64Array(chart.patchOf.length);
  forEachFoot(shell, new Evaluator(patches), chart, (sample, distance) => (distances[sample] = distance));
  return distances;
}

/**
 * Moves the samples to their feet on a fit, and finds those that it misses. A sample that is still far off keeps
 * its place: the fit has not reached that detail yet, and the one-to-one map knows better where it belongs.
 */
export function project(
  shell: ChartedShell,
  patches: Patch[],
  { chart }: Feet,
  tolerance?: number,
): Projection {
  const { samples } = shell;
  const { slack, resolution } = samples;
  const evaluator = new Evaluator(patches);
  const { jet, normal, bases } = evaluator;
  const count = chart.patchOf.length;
  const feet = {
    chart: { patchOf: chart.patchOf.slice(), uv: chart.uv.slice() },
    points: samples.smoothPoints.slice(),
    normals: samples.normals.slice(),
  };
  const distances = new Float64Array(count);
  const misses = new Float64Array(2 * count);
  const spanWidth = (basis: number, t: number): number => {
    const span = bases[basis].spanAt(t);
    return bases[basis].breaks[span + 1] - bases[basis].breaks[span];
  };
  let missed = 0;

  forEachFoot(shell, evaluator, chart, (i, distance, { patch, u, v }) => {
    evaluator.updateNormal();
    distances[i] = distance;
    const allowance =
      tolerance ??
      (slack ? slackAlong(slack, i, normal, 0) + MASK_ALLOWANCE * resolution : MESH_ALLOWANCE * resolution);
    if (distance > allowance) {
      // The longer side of the cell takes most of the blame.
      const alongU = evaluator.dot(SU, SU) * spanWidth(2 * patch, u) ** 2;
      const alongV = evaluator.dot(SV, SV) * spanWidth(2 * patch + 1, v) ** 2;
      misses[2 * i] = ((distance - allowance) * alongU) / (alongU + alongV || 1);
      misses[2 * i + 1] = distance - allowance - misses[2 * i];
      missed++;
    }

    const { normals } = samples;
    const agreement =
      normal[0] * normals[3 * i] + normal[1] * normals[3 * i + 1] + normal[2] * normals[3 * i + 2];
    if (distance > resolution || agreement < LEAST_AGREEMENT) return;
    feet.chart.patchOf[i] = patch;
    feet.chart.uv[2 * i] = u;
    feet.chart.uv[2 * i + 1] = v;
    for (let axis = 0; axis < 3; axis++) {
      feet.points[3 * i + axis] = jet[axis];
      feet.normals[3 * i + axis] = normal[axis];
    }
  });
  return { feet, distances, misses, missedShare: missed / count };
}

function forEachFoot(
  { layout, samples }: ChartedShell,
  evaluator: Evaluator,
  { patchOf, uv }: Chart,
  visit: (sample: number, distance: number, site: Site) => void,
): void {
  const finder = new FootFinder(evaluator, layout.across);
  const site = { patch: 0, u: 0.5, v: 0.5 };
  for (let i = 0; i < patchOf.length; i++) {
    site.patch = patchOf[i];
    site.u = uv[2 * i];
    site.v = uv[2 * i + 1];
    visit(
      i,
      Math.sqrt(finder.descend(samples.points, i, site, NEWTON_STEPS, FOOT_PRECISION * samples.resolution)),
      site,
    );
  }
}
