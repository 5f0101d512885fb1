import type { Chart, Site } from '../../mesh/layout.js';
import type { Basis } from '../basis.js';
import { Evaluator, SU, SV } from '../evaluator.js';
import { FootFinder } from '../foot-point.js';
import type { Patch } from '../surface.js';
import { slackAlong, type ChartedShell, type Samples } from './samples.js';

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
  const finder = new SampleFeet(shell, new Evaluator(patches), chart);
  for (let i = 0; i < distances.length; i++) distances[i] = finder.find(i);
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
  const finder = new SampleFeet(shell, evaluator, chart);
  let missed = 0;

  for (let i = 0; i < count; i++) {
    const distance = finder.find(i);
    const { patch, u, v } = finder.site;
    evaluator.updateNormal();
    distances[i] = distance;
    const allowance =
      tolerance ??
      (slack ? slackAlong(slack, i, normal, 0) + MASK_ALLOWANCE * resolution : MESH_ALLOWANCE * resolution);
    if (distance > allowance) {
      // The longer side of the cell takes most of the blame.
      const alongU = evaluator.dot(SU, SU) * spanWidth(bases[2 * patch], u) ** 2;
      const alongV = evaluator.dot(SV, SV) * spanWidth(bases[2 * patch + 1], v) ** 2;
      misses[2 * i] = ((distance - allowance) * alongU) / (alongU + alongV || 1);
      misses[2 * i + 1] = distance - allowance - misses[2 * i];
      missed++;
    }

    const { normals } = samples;
    const agreement =
      normal[0] * normals[3 * i] + normal[1] * normals[3 * i + 1] + normal[2] * normals[3 * i + 2];
    if (distance > resolution || agreement < LEAST_AGREEMENT) continue;
    feet.chart.patchOf[i] = patch;
    feet.chart.uv[2 * i] = u;
    feet.chart.uv[2 * i + 1] = v;
    for (let axis = 0; axis < 3; axis++) {
      feet.points[3 * i + axis] = jet[axis];
      feet.normals[3 * i + axis] = normal[axis];
    }
  }
  return { feet, distances, misses, missedShare: missed / count };
}

/** Finds the feet of samples, each from its place on a chart. */
class SampleFeet {
  /** Of the last foot, at which the evaluator is too. */
  readonly site: Site = { patch: 0, u: 0.5, v: 0.5 };
  private readonly finder: FootFinder;
  private readonly samples: Samples;
  private readonly chart: Chart;

  constructor({ layout, samples }: ChartedShell, evaluator: Evaluator, chart: Chart) {
    this.finder = new FootFinder(evaluator, layout.across);
    this.samples = samples;
    this.chart = chart;
  }

  /** Returns the sample's distance. */
  find(sample: number): number {
    const { site, samples, chart } = this;
    site.patch = chart.patchOf[sample];
    site.u = chart.uv[2 * sample];
    site.v = chart.uv[2 * sample + 1];
    return Math.sqrt(
      this.finder.descend(samples.points, sample, site, NEWTON_STEPS, FOOT_PRECISION * samples.resolution),
    );
  }
}

function spanWidth(basis: Basis, t: number): number {
  const span = basis.spanAt(t);
  return basis.breaks[span + 1] - basis.breaks[span];
}
