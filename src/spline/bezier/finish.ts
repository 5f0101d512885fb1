import { concatenate } from '../../numerics/arrays.js';
import { maximum, mean } from '../../numerics/statistics.js';
import { lengthsOf } from '../../numerics/vector.js';
import { uniformBreaks } from '../basis.js';
import { restrict } from '../bernstein.js';
import { Evaluator } from '../evaluator.js';
import { sampleGrid } from '../grid-samples.js';
import type { Patch } from '../surface.js';
import { bezierPatch, findFeet, FOOT_PRECISION, type Alternation } from './alternate.js';
import { Moments } from './moments.js';

/** A patch may reach this many times as far from the centre as its points do. A square around a disc reaches √2. */
const FURTHEST_REACH = 2.5;
/** The weights of the ties, in turn, in units of noise over reach: precise points are not bent for the sake of empty corners. */
const TIE_WEIGHTS = [0.5, 2, 6];
const TIE_CELLS = 6;

/** The same surface, with its unit square just around the feet. */
export function trimToFeet({ patch: { degree, controlPoints }, uv, ...rest }: Alternation): Alternation {
  const [low, high] = [-1, 1].map((sign) =>
    [0, 1].map((direction) => sign * maximum(uv.filter((_, k) => k % 2 === direction).map((t) => sign * t))),
  );
  const width = 3 * (degree[0] + 1);
  const net = restrict(controlPoints, width, low[1], high[1]);
  const rows = Array.from({ length: degree[1] + 1 }, (_, j) =>
    restrict(net.subarray(j * width, (j + 1) * width), 3, low[0], high[0]),
  );
  return {
    ...rest,
    patch: bezierPatch(degree, concatenate(Float64Array, rows)),
    uv: uv.map((t, k) => (t - low[k & 1]) / (high[k & 1] - low[k & 1])),
  };
}

/**
 * Where the square holds no points, a polynomial is free to shoot off. If it does, those parts are tied to the
 * bilinear fit, as lightly as brings them back.
 */
export function tame(
  first: Alternation,
  points: Float64Array,
  weights: Float64Array,
  tikhonov: number,
): Alternation {
  const limit = FURTHEST_REACH * reachOf(points);
  if (reachOf(nodesOf(first.patch)) <= limit) return first;

  const {
    uv,
    patch: { degree },
  } = first;
  const isHeld = new Set(
    Array.from(
      weights,
      (_, i) => Math.round(TIE_CELLS * uv[2 * i]) + (TIE_CELLS + 1) * Math.round(TIE_CELLS * uv[2 * i + 1]),
    ),
  );
  const plain = nodesOf(
    bezierPatch([1, 1], new Moments(points, weights, uv, [1, 1]).solve([1, 1], tikhonov).controlPoints),
  );
  const places = new Float64Array((2 * plain.length) / 3).map(
    (_, k) => (k & 1 ? Math.floor((k >> 1) / (TIE_CELLS + 1)) : (k >> 1) % (TIE_CELLS + 1)) / TIE_CELLS,
  );
  const unit = (mean(weights) * mean(first.distances)) / limit;
  let { patch } = first;
  for (const share of TIE_WEIGHTS) {
    const ties = new Float64Array(plain.length / 3).map((_, node) => (isHeld.has(node) ? 0 : share * unit));
    const [all, allWeights, allUv] = [
      [points, plain],
      [weights, ties],
      [uv, places],
    ].map((parts) => concatenate(Float64Array, parts));
    patch = bezierPatch(
      degree,
      new Moments(all, allWeights, allUv, degree).solve(degree, tikhonov).controlPoints,
    );
    if (reachOf(nodesOf(patch)) <= limit) break;
  }
  return {
    ...first,
    patch,
    ...findFeet(points, uv, patch, FOOT_PRECISION.final * mean(first.distances), 10, 0),
  };
}

function nodesOf(patch: Patch): Float64Array {
  const { bases } = new Evaluator([patch]);
  const rows = sampleGrid(patch, bases[0], bases[1], uniformBreaks(TIE_CELLS), uniformBreaks(TIE_CELLS));
  return concatenate(
    Float64Array,
    Array.from(rows, ([, row]) => row.slice()),
  );
}

const reachOf = (points: Float64Array): number => maximum(lengthsOf(points));
