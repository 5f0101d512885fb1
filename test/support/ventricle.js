import { average, cross, dot, gap, length, minus, plus, range, times, unit } from './geometry.js';

/** Four points around a ventricle's cavity at 80% of its length from the apex, anticlockwise around the apex. */
export function anchorsAround(points) {
  const centre = range(3).map((axis) => average(points.map((point) => point[axis])));
  const offsets = points.map((point) => minus(point, centre));
  let axis = [1, 1, 1];
  for (let step = 0; step < 60; step++)
    axis = unit(offsets.map((offset) => times(offset, dot(offset, axis))).reduce(plus));
  const heights = offsets.map((offset) => dot(offset, axis));
  const ends = [heights.reduce((a, b) => Math.min(a, b)), heights.reduce((a, b) => Math.max(a, b))];
  const widthNear = (end) =>
    average(
      offsets.filter((_, i) => Math.abs(heights[i] - end) < 15).map((offset) => length(cross(offset, axis))),
    );
  const [apex, base] = ends.sort((a, b) => widthNear(a) - widthNear(b));

  const toApex = times(axis, Math.sign(apex));
  const first = unit(cross(toApex, [1, 0, 0]));
  const second = cross(toApex, first);
  const ring = points.filter((_, i) => Math.abs(heights[i] - (0.2 * apex + 0.8 * base)) < 0.7);
  const middle = times(ring.reduce(plus), 1 / ring.length);
  return [first, second, times(first, -1), times(second, -1)].map((direction) =>
    ring.reduce((best, point) =>
      gap(unit(minus(point, middle)), direction) < gap(unit(minus(best, middle)), direction) ? point : best,
    ),
  );
}
