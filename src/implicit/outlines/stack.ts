// What lies between neighbouring parallel slices.

import { thin } from '../../numerics/rods.js';
import { argMax } from '../../numerics/statistics.js';
import { add, distance, dot, norm, scale, subtract } from '../../numerics/vector.js';
import type { Constraints } from '../constraints.js';
import { addCap, discOf, type End } from './ends.js';
import { addRings } from './rings.js';
import { perimeterOf, signedAreaOf, type Section } from './section.js';

const MOST_BRIDGE_STEPS = 40;

export const gapBetween = (lower: Section, upper: Section): number =>
  dot(subtract(upper.origin, lower.origin), lower.normal);

/** Each piece of a slice, with its holes, as a section of its own. */
function piecesOf(section: Section, hair: number): Section[] {
  const { loops } = section;
  if (loops.length === 1) return [section];
  const alone = loops.map((loop) => section.moved([0, 0, 0], hair, [loop]));
  const around = loops.map(([[x, y]], l) =>
    alone.flatMap((other, k) => (k !== l && other.contains(x, y) ? k : [])),
  );
  return loops.flatMap((loop, l) => {
    const holes = loops.filter((_, k) => around[k].includes(l) && around[k].length === around[l].length + 1);
    return around[l].length % 2 === 1
      ? []
      : holes.length > 0
        ? section.moved([0, 0, 0], hair, [loop, ...holes])
        : alone[l];
  });
}

function overlap(a: Section, b: Section): boolean {
  const reaches = (from: Section, to: Section, margin: number): boolean =>
    from.worldPoints().some((point) => {
      const [x, y] = to.toPlane(point);
      return to.distance(x, y) < margin;
    });
  const margin = 1e-3 * perimeterOf(a.loops[0]);
  return reaches(a, b, margin) || reaches(b, a, margin);
}

/** Pieces that overlap nothing on the next slice end halfway there, or with `join` are led to the nearest piece. */
export function closeOrJoin(
  constraints: Constraints,
  lower: Section,
  upper: Section,
  join: boolean,
  tolerance: number,
): void {
  const pieces = [lower, upper].map((section) => piecesOf(section, tolerance / 2));
  const length = Math.min(gapBetween(lower, upper), constraints.scales.gap) / 2;
  const bridged = new Set<Section>();
  [upper, lower].forEach((other, k) => {
    for (const section of pieces[k].filter((piece) => !bridged.has(piece) && !overlap(piece, other))) {
      const end: End = { section, side: k === 0 ? 1 : -1, length, isOutermost: false };
      const { centre } = discOf(section);
      const partner =
        pieces[1 - k][argMax(pieces[1 - k].map((piece) => -distance(discOf(piece).centre, centre)))];
      if (join) bridge(constraints, section, partner, tolerance);
      else addCap(constraints, end, false, tolerance);
      if (join) bridged.add(partner);
    }
  });
}

/** Copies of the two outlines along the line between them, close enough together to overlap. */
function bridge(constraints: Constraints, from: Section, to: Section, tolerance: number): void {
  const way = subtract(discOf(to).centre, discOf(from).centre);
  const sideways = norm(subtract(way, scale(from.normal, dot(way, from.normal))));
  const width = Math.min(
    ...[from, to].map(({ loops: [loop] }) => (2 * Math.abs(signedAreaOf(loop))) / perimeterOf(loop)),
  );
  const steps = Math.min(MOST_BRIDGE_STEPS, Math.ceil(sideways / width) + 1);
  for (let step = 1; step < steps; step++) {
    const shift = scale(way, step / steps);
    const copy =
      2 * step < steps
        ? from.moved(shift, tolerance / 2)
        : to.moved(add(shift, scale(way, -1)), tolerance / 2);
    addRings(constraints, copy, 4 * tolerance);
  }
}

/** Two slices alone say nothing about bending, and the smoothest function would swell between them. A straight blend of their distances does not. */
export function addRuling(constraints: Constraints, lower: Section, upper: Section, tolerance: number): void {
  if (!overlap(lower, upper)) return;
  const gap = gapBetween(lower, upper);
  const places = thinnedPoints(
    [...lower.worldPoints(), ...upper.worldPoints()].map((point) => lower.toPlane(point).with(2, 0)),
    constraints.scales.edge / 2,
  );
  for (const [x, y] of places) {
    const [u, v] = upper.toPlane(lower.toWorld(x, y));
    for (const share of [1 / 3, 2 / 3])
      constraints.add(
        lower.toWorld(x, y, share * gap),
        (1 - share) * lower.distance(x, y) + share * upper.distance(u, v),
        2 * tolerance,
      );
  }
}

const thinnedPoints = (points: number[][], spacing: number): number[][] =>
  Array.from(thin(Float64Array.from(points.flat()), spacing).kept, (k) => points[k]);
