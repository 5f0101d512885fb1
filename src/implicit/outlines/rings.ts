// The constraints that one section gives.

import { boundsOf, type Vec3 } from '../../numerics/vector.js';
import type { Constraints } from '../constraints.js';
import { perimeterOf, type Loop, type Section } from './section.js';

/** Off-surface points stand this share of an edge from the outline. */
const OFFSET = 0.4;
/** They are pulled in until no other outline is nearer than this share of their offset. */
const CLEARANCE = 0.7;
const MOST_HALVINGS = 3;
const MOST_GRID_STEPS = 14;

/** Zero on the outlines, and the signed distance within the plane just inside and outside them. */
export function addRings(constraints: Constraints, section: Section, tolerance: number): void {
  const offsets = new Map<Loop, number>(
    section.loops.map((loop) => [
      loop,
      Math.min((OFFSET * perimeterOf(loop)) / loop.length, constraints.scales.gap / 2),
    ]),
  );
  section.forEachPoint(([x, y, height], [nx, ny], loop) => {
    constraints.add(section.toWorld(x, y, height), 0, tolerance);
    for (const side of [-1, 1]) {
      for (
        let halving = 0, offset = side * (offsets.get(loop) ?? 0);
        halving <= MOST_HALVINGS;
        halving++, offset /= 2
      ) {
        const distance = section.distance(x + offset * nx, y + offset * ny);
        if (!(distance / offset >= CLEARANCE)) continue;
        constraints.add(section.toWorld(x + offset * nx, y + offset * ny, height), distance, tolerance);
        break;
      }
    }
  });
}

/** A grid over some plane points and a margin, with steps of at least `least`. */
export function gridOver(points: number[][], least: number, margin: number): [x: number, y: number][] {
  const { min, max } = boundsOf(points.flat());
  const step = Math.max(least, (Math.max(max[0] - min[0], max[1] - min[1]) + 2 * margin) / MOST_GRID_STEPS);
  const [xs, ys] = [0, 1].map((axis) => {
    const half = Math.floor(((max[axis] - min[axis]) / 2 + margin) / step + 1e-6);
    return Array.from({ length: 2 * half + 1 }, (_, k) => (min[axis] + max[axis]) / 2 + (k - half) * step);
  });
  return ys.flatMap((y) => xs.map((x): [number, number] => [x, y]));
}

/**
 * On a slice that is drawn in full, the sign is known everywhere. It is guarded under the points `everywhere`, on a
 * grid, a little way from the outlines, and under the neighbours' outlines, whose walls would otherwise run on through this plane.
 */
export function addGuards(
  constraints: Constraints,
  section: Section,
  neighbours: Section[],
  everywhere: Vec3[],
): void {
  const { edge, gap } = constraints.scales;
  const near = Math.min(edge, gap);
  const places = gridOver(
    [section, ...neighbours].flatMap((each) => each.worldPoints().map((point) => section.toPlane(point))),
    2 * near,
    3 * near,
  );
  for (const [x, y] of everywhere.map((point) => section.toPlane(point))) places.push([x, y]);
  section.forEachPoint(([x, y], [nx, ny], _, k) => {
    if (k % 3 === 0)
      for (const offset of [-2 * near, 2 * near]) places.push([x + offset * nx, y + offset * ny]);
  });
  for (const other of neighbours) {
    other.forEachPoint(([x, y], [nx, ny], loop) => {
      const inset = Math.min(near, perimeterOf(loop) / 12) / 2;
      const [u, v] = section.toPlane(other.toWorld(x, y));
      if (Math.abs(section.distance(u, v)) > near)
        places.push([u - inset * nx, v - inset * ny], [u + inset * nx, v + inset * ny]);
    });
  }
  for (const [x, y] of places) {
    const distance = section.distance(x, y);
    if (Math.abs(distance) > near / 2)
      constraints.guard(section.toWorld(x, y), distance, Math.min(Math.abs(distance), near) / 4);
  }
}
