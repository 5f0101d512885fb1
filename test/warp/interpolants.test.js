import * as core from 'anafit/core';
import { describe, expect, test } from 'vitest';
import { flat, largest, largestDifference, range, rowsOf } from '../support/geometry.js';
import { bspline, faultOf } from '../support/judges.js';
import { scatteredPoints } from '../support/random.js';

const expectClose = (found, wanted, tolerance = 1e-10) =>
  expect(largestDifference(found, wanted)).toBeLessThan(tolerance);
const unitPoints = (count, dimension, seed) =>
  scatteredPoints(count, 0.5, { dimension, seed }).map((value) => value + 0.5);
const valuesOf = (points, dimension, valueAt) =>
  flat(rowsOf(points, dimension).map((point) => valueAt(...point)));
const gridPoints = (grid) =>
  flat(
    grid.reduce((points, nodes) => nodes.flatMap((node) => points.map((point) => [...point, node])), [[]]),
  );
const KNOTS = [0, 0, 0, 0, 0.2, 0.5, 0.5, 0.9, 1, 1, 1, 1];
const TRIANGLE = [0, 0, 1, 0, 0, 1];

describe("the cookbook's examples", () => {
  test('a third of the way along a segment, for a number and for a vector', () => {
    const ends = [10, 15, 20, 40, 30, 20];
    expectClose(core.barycentricInterpolant(ends, [5, 20]).evaluate([20, 20, 20]), [10]);
    expectClose(core.barycentricInterpolant(ends, [3, 0, 6, 9]).evaluate([20, 20, 20]), [4, 3]);
  });

  test('N-linear interpolation follows its recursion', () => {
    const recursion = (shares, values) =>
      shares.length === 0
        ? values[0]
        : (1 - shares.at(-1)) * recursion(shares.slice(0, -1), values.slice(0, values.length / 2)) +
          shares.at(-1) * recursion(shares.slice(0, -1), values.slice(values.length / 2));
    const [values, points] = [unitPoints(16, 1, 2), unitPoints(9, 4, 3)];
    expectClose(
      core
        .linearInterpolant(
          range(4).map(() => [0, 1]),
          values,
        )
        .evaluate(points),
      rowsOf(points, 4).map((shares) => recursion(shares, values)),
    );
  });

  test('the projection case gives weights that sum to 1', () => {
    expectClose(
      core.barycentricCoordinates([0, 0, 5, 4, 0, 5, 0, 2, 5]).evaluate([1, 1, -70]),
      [0.25, 0.25, 0.5],
    );
  });

  test('de Casteljau agrees with the Bernstein sum, on a curve and on a triangle', () => {
    expectClose(core.bezierInterpolant([3], [0, 0, 1, 2, 3, 3, 4, 0]).evaluate([0.5]), [2, 15 / 8]);
    const [u, v, w] = [0.5, 0.3, 0.2];
    expectClose(
      core.simplexBezierInterpolant(TRIANGLE, 2, [1, 2, 3, 5, 7, 11], { dimension: 2 }).evaluate([v, w]),
      [u * u + 4 * u * v + 6 * u * w + 5 * v * v + 14 * v * w + 11 * w * w],
    );
  });

  test('de Boor agrees with the recurrence, and gives the uniform cubic', () => {
    const [values, places] = [unitPoints(8, 1, 4), unitPoints(30, 1, 5)];
    expectClose(
      core.bSplineInterpolant([{ degree: 3, knots: KNOTS }], values).evaluate(places),
      places.map((t) => values.reduce((total, value, i) => total + value * bspline(KNOTS, i, 3, t), 0)),
    );
    const uniform = core.bSplineInterpolant([{ degree: 3, knots: range(11) }], [0, 0, 0, 1, 0, 0, 0]);
    expectClose(uniform.evaluate([3, 3.5, 4, 4.5, 5, 6]), [0, 1 / 48, 1 / 6, 23 / 48, 2 / 3, 1 / 6]);
  });

  test("Shepard's weights, plain and modified", () => {
    const at = (options, x) =>
      core.shepardInterpolant([0, 3], [10, 20], { dimension: 1, ...options }).evaluate([x])[0];
    expectClose(
      [at({}, 1), at({ power: 1 }, 1), at({}, 3), at({ radius: 4 }, 1), at({ radius: 1 }, 9)],
      [12, 40 / 3, 20, 11, 20],
    );
  });
});

const CONVEX = {
  linear: [
    9,
    (values) =>
      core.linearInterpolant(
        [
          [0, 0.3, 1],
          [0, 0.8, 1],
        ],
        values,
      ),
  ],
  barycentric: [3, (values) => core.barycentricInterpolant([0, 0, 2, 0, 0, 2], values, { dimension: 2 })],
  bezier: [20, (values) => core.bezierInterpolant([3, 4], values)],
  triangle: [15, (values) => core.simplexBezierInterpolant([0, 0, 2, 0, 0, 2], 4, values, { dimension: 2 })],
  bSpline: [24, (values) => core.bSplineInterpolant([{ degree: 3, knots: KNOTS }, { degree: 2 }], values)],
  shepard: [12, (values) => core.shepardInterpolant(unitPoints(12, 2, 6), values, { dimension: 2 })],
  modifiedShepard: [
    12,
    (values) => core.shepardInterpolant(unitPoints(12, 2, 6), values, { dimension: 2, radius: 0.3 }),
  ],
};

test.each(Object.keys(CONVEX))(
  '%s is a partition of unity, with no negative weight, so it keeps to the convex hull',
  (name) => {
    const [count, make] = CONVEX[name];
    const weights = make(flat(range(count).map((i) => range(count).map((j) => Number(i === j))))).evaluate(
      unitPoints(50, 2, 7),
    );
    expect(largest(weights.map((weight) => -weight))).toBeLessThan(1e-12);
    expectClose(
      rowsOf(weights, count).map((row) => row.reduce((a, b) => a + b)),
      range(50).map(() => 1),
    );
    expect(faultOf(() => make(new Float64Array(count + 1)))).toMatch(/^INVALID_INPUT/);
  },
);

describe('polynomials are reproduced', () => {
  const polynomial = (x, y, z) => [x ** 3 * y * y - z + 2, x * y * z];
  const axes = [{ degree: 3, knots: KNOTS }, { degree: 2 }, { degree: 1, range: [-1, 2] }];
  const queries = unitPoints(20, 3, 8);

  test('by least squares on scattered points', () => {
    const points = unitPoints(600, 3, 9);
    expectClose(
      core.fitTensor(points, valuesOf(points, 3, polynomial), axes).evaluate(queries),
      valuesOf(queries, 3, polynomial),
    );
  });

  test('by the separable route, which equals the general one on any values', () => {
    const grid = [15, 5, 4].map((count) => range(count).map((k) => k / (count - 1)));
    const points = gridPoints(grid);
    expectClose(
      core.fitTensorOnGrid(grid, valuesOf(points, 3, polynomial), axes).evaluate(queries),
      valuesOf(queries, 3, polynomial),
    );
    const noise = unitPoints(300, 2, 10);
    expectClose(
      core.fitTensorOnGrid(grid, noise, axes).coefficients,
      core.fitTensor(points, noise, axes).coefficients,
    );
  });

  test("by a radial function's polynomial part, in five dimensions", () => {
    const quadratic = (a, b, c, d, e) => [a * e - b * b + c - 3 * d];
    const [points, places] = [unitPoints(60, 5, 11), unitPoints(9, 5, 12)];
    expectClose(
      core
        .radialInterpolant(points, valuesOf(points, 5, quadratic), { dimension: 5, kernel: 'quintic' })
        .evaluate(places),
      valuesOf(places, 5, quadratic),
    );
  });
});

test('what the data cannot determine is refused', () => {
  expect(faultOf(() => core.barycentricCoordinates([0, 0, 0, 1, 1, 1, 2, 2, 2]))).toMatch(/^UNDERDETERMINED/);
  expect(faultOf(() => core.fitTensor([0, 0.5, 0.5, 1], [1, 2, 2, 3], [{ degree: 3 }]))).toMatch(
    /^UNDERDETERMINED.*4 coefficients/,
  );
  expect(faultOf(() => core.linearInterpolant([[0, 2, 1]], [1, 2, 3]))).toMatch(/^INVALID_INPUT.*Axis 1/);
});
