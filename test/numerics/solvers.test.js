import { expect, test } from 'vitest';
import { BoxTree } from '../../src/numerics/box-tree.js';
import { SparseCholesky } from '../../src/numerics/cholesky.js';
import { gaussLegendre } from '../../src/numerics/quadrature.js';
import { patternOfCliques, uniformCliques } from '../../src/numerics/sparse-pattern.js';
import { quantile } from '../../src/numerics/statistics.js';
import { flat, gap, largestDifference, range } from '../support/geometry.js';
import { faultOf } from '../support/judges.js';
import { seeded } from '../support/random.js';

test.each([1, 15, 16, 17, 700])('sparse Cholesky recovers a known solution of %i unknowns', (size) => {
  const { uniform } = seeded(size);
  const pattern = patternOfCliques(
    size,
    uniformCliques(
      range(6 * size).map(() => Math.floor(uniform(0, size))),
      2,
    ),
  );
  const solution = Float64Array.from(range(size), () => uniform(-1, 1));
  const values = new Float64Array(pattern.items.length);
  const products = solution.map((_, row) => {
    let total = 0;
    for (let k = pattern.start[row]; k < pattern.start[row + 1]; k++) {
      const column = pattern.items[k];
      values[k] = column === row ? pattern.start[row + 1] - pattern.start[row] : Math.sin(row * column);
      total += values[k] * solution[column];
    }
    return total;
  });
  const cholesky = new SparseCholesky(pattern);
  expect(
    largestDifference(
      cholesky.withFactor(values, (solve) => solve(products, 1)),
      solution,
    ),
  ).toBeLessThan(1e-12);
  expect(
    faultOf(() =>
      cholesky.withFactor(
        values.map((value) => -value),
        () => 0,
      ),
    ),
  ).toMatch(/^UNDERDETERMINED/);
});

test.each([1, 2, 5, 24])('a Gauss rule of %i nodes integrates its highest power exactly', (count) => {
  const { nodes, weights } = gaussLegendre(count);
  expect(nodes.reduce((total, x, k) => total + weights[k] * x ** (2 * count - 1), 0)).toBeCloseTo(
    1 / (2 * count),
    14,
  );
});

test('a quantile is the value that sorting finds', () => {
  const { uniform } = seeded(1);
  const values = range(200).map(() => Math.round(uniform(0, 40)));
  const sorted = values.toSorted((a, b) => a - b);
  expect([0, 0.25, 0.99, 1].map((share) => quantile(values, share))).toEqual(
    [0, 49, 197, 199].map((k) => sorted[k]),
  );
});

test.each([1, 5, 1000])('a tree of %i points finds the nearest that a full search does', (count) => {
  const { normal } = seeded(count);
  const draw = () => [normal(), normal(), normal(0.1)];
  const points = range(count).map(draw);
  const tree = BoxTree.ofPoints(flat(points));
  for (const query of range(50).map(draw)) {
    let nearest = Infinity;
    tree.search(...query, (item) => (nearest = Math.min(nearest, gap(points[item], query))) ** 2);
    expect(nearest).toBe(Math.min(...points.map((point) => gap(point, query))));
  }
});
