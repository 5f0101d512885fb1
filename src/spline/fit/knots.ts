import type { Chart, Layout } from '../../mesh/layout.js';
import { sum } from '../../numerics/statistics.js';
import { clamp } from '../../numerics/vector.js';
import { uniformBreaks } from '../basis.js';
import { numberCorners } from '../surface.js';
import { DEGREE, type ControlNet } from './net.js';

/** For each chord: breakpoints, and how many spans each of the intervals between them deserves, up to one factor. */
export type KnotDemand = { breaks: Float64Array; demand: Float64Array }[];

/** A cubic's error falls with about the fourth power of its span, and noise is best not chased: so respond gently. */
const RESPONSE = 0.2;
const LEAST_DEMAND = 0.7;
const MOST_DEMAND = 2;

/** Spans of one size everywhere. */
export const evenDemand = ({ chordLengths }: Layout): KnotDemand =>
  Array.from(chordLengths, (length) => ({ breaks: uniformBreaks(1), demand: Float64Array.of(length) }));

/**
 * Shrinks the spans whose samples are missed, at the cost of the others. `misses` has two entries for each
 * sample: the parts of its miss that are blamed on u and on v.
 */
export function demandFromMisses(net: ControlNet, { patchOf, uv }: Chart, misses: Float64Array): KnotDemand {
  const totals = net.bases.map(({ spanCount }) => new Float64Array(spanCount));
  for (let i = 0; i < misses.length; i++) {
    const chord = net.layout.chordOf[2 * patchOf[i >> 1] + (i & 1)];
    totals[chord][net.bases[chord].spanAt(uv[i])] += misses[i];
  }
  // Splitting a span costs a row of control points through its whole chord.
  const costs = new Float64Array(net.bases.length);
  net.layout.chordOf.forEach((chord, k) => (costs[chord] += net.basisOf(k >> 1, 1 - (k & 1)).size));
  const meanGain = sum(misses) / sum(costs.map((cost, chord) => cost * totals[chord].length)) || 1;

  return totals.map((total, chord) => {
    const demand = total.map((_, span) => {
      const blurred =
        (total[Math.max(0, span - 1)] + 2 * total[span] + total[Math.min(total.length - 1, span + 1)]) / 4;
      return clamp((blurred / costs[chord] / meanGain) ** RESPONSE, LEAST_DEMAND, MOST_DEMAND);
    });
    return { breaks: net.bases[chord].breaks, demand };
  });
}

/** The finest breakpoints that follow the demand with at most `size` control points, or else the coarsest there are. */
export function placeKnots(layout: Layout, demands: KnotDemand, size: number): Float64Array[] {
  const totals = demands.map(({ demand }) => sum(demand));
  const spansAt = (factor: number): number[] =>
    totals.map((total) => Math.max(1, Math.round(factor * total)));
  const corners = numberCorners(layout.across).count;
  let low = 0;
  let high = size / Math.max(...totals);
  while (high - low > 1e-4 * high && spansAt(high).some((spans) => spans > 1)) {
    const middle = (low + high) / 2;
    if (countNodes(layout, spansAt(middle), corners) <= size) low = middle;
    else high = middle;
  }
  return spansAt(low).map((spans, chord) => equidistribute(demands[chord], spans));
}

function countNodes({ across, chordOf }: Layout, spans: number[], corners: number): number {
  const inner = (patch: number, direction: number): number =>
    spans[chordOf[2 * patch + direction]] + DEGREE - 2;
  let count = corners;
  for (const [side, other] of across.entries()) {
    if (other < side) count += inner(side >> 2, side & 1);
    if (side % 4 === 0) count += inner(side >> 2, 0) * inner(side >> 2, 1);
  }
  return count;
}

/** Breakpoints between which the demand is equal. */
function equidistribute({ breaks, demand }: KnotDemand[number], spans: number): Float64Array {
  const share = sum(demand) / spans;
  let interval = 0;
  let before = 0;
  return uniformBreaks(spans).map((end, k) => {
    if (k === 0 || k === spans) return end;
    while (before + demand[interval] < k * share) before += demand[interval++];
    return (
      breaks[interval] + ((k * share - before) / demand[interval]) * (breaks[interval + 1] - breaks[interval])
    );
  });
}
