import { centroidOf } from '../../numerics/principal-axes.js';
import { argMax, maximum } from '../../numerics/statistics.js';
import { distance, dot, scale } from '../../numerics/vector.js';
import type { Constraints } from '../constraints.js';
import { addRings, gridOver } from './rings.js';
import type { Section } from './section.js';
import { addStruts } from './struts.js';

export const ENDS = ['flat', 'rounded', 'open'] as const;
export type Ends = (typeof ENDS)[number];

/** A side of a section on which the solid stops, `length` further on. */
export interface End {
  section: Section;
  side: number;
  length: number;
  /** Whether nothing at all lies on that side, so that the whole plane may cut. */
  isOutermost: boolean;
}

/** An outline further than this many gaps in front of another does not continue it. */
const FURTHEST_NEIGHBOUR = 4;
/** As a share of the gap: how far another outline may poke past a plane without counting as beyond it. */
const POKE = 0.25;

/** Among sections at any angles, those with outlines in front of them on one side only. */
export function findEnds(sections: Section[], gap: number): End[] {
  const pointsOf = sections.map((section) => section.worldPoints());
  return sections.flatMap((section, s) => {
    const { centre, radius } = discOf(section);
    const [x, y] = section.toPlane(centre);
    const others = pointsOf.toSpliced(s, 1).map((points) => points.map((point) => section.toPlane(point)));
    const steps = others
      .map((points) => centroidOf(points.flat()))
      .filter(([, , height]) => Math.abs(height) > POKE * gap);
    const nearest = steps.sort((a, b) => distance(a, [x, y, 0]) - distance(b, [x, y, 0])).at(0);
    const length = Math.abs(nearest?.[2] ?? gap) / 2;
    return [-1, 1].flatMap((side) => {
      const beyond = others.flat().filter(([, , height]) => side * height > POKE * gap);
      const isContinued = beyond.some(
        ([u, v, height]) =>
          side * height < FURTHEST_NEIGHBOUR * Math.max(gap, 2 * length) &&
          Math.hypot(u - x, v - y) < radius + side * height,
      );
      return isContinued ? [] : [{ section, side, length, isOutermost: beyond.length === 0 }];
    });
  });
}

/** Among sections at any angles, the pairs that follow each other along a tube. */
export function findNeighbours(sections: Section[]): [Section, Section][] {
  const centres = sections.map((section) => discOf(section).centre);
  const nextOf = sections.map((section, s) =>
    [-1, 1].map((side) =>
      argMax(
        centres.map((centre, k) =>
          k !== s && side * section.toPlane(centre)[2] > 0 ? -distance(centre, centres[s]) : -Infinity,
        ),
      ),
    ),
  );
  return nextOf.flatMap((next, s) =>
    [...new Set(next)]
      .filter((k) => k > s && nextOf[k].includes(s))
      .map((k): [Section, Section] => [sections[s], sections[k]]),
  );
}

export function discOf(section: Section): { centre: [number, number, number]; radius: number } {
  const points = section.worldPoints();
  const centre = centroidOf(points.flat());
  return { centre, radius: maximum(points.map((point) => distance(point, centre))) };
}

export function addEnd(constraints: Constraints, end: End, kind: Ends, tolerance: number): void {
  const { section, side, length, isOutermost } = end;
  const outward = scale(section.normal, side);
  if (isOutermost) constraints.planes.push(...outward, dot(outward, section.origin) + length);
  if (kind === 'open') {
    const { centre, radius } = discOf(section);
    constraints.openings.push(
      ...centre,
      ...outward,
      isOutermost ? 1e3 * (radius + length) : 1.5 * radius + length,
    );
  }
  // A plane makes an end exactly flat, once the wall has been carried straight up to it.
  if (kind === 'flat') {
    const rim = section.moved(scale(outward, isOutermost ? length : length / 2), tolerance / 2);
    addRings(constraints, rim, 2 * tolerance);
    addStruts(constraints, section, rim, tolerance);
  }
  if (kind === 'rounded' || !isOutermost) addCap(constraints, end, kind === 'flat', tolerance);
}

/** Closes an end with points of its own: level, or on a dome that is highest over the deepest point. */
export function addCap(
  constraints: Constraints,
  { section, side, length }: End,
  isLevel: boolean,
  tolerance: number,
): void {
  const { centre, radius } = discOf(section);
  const step = Math.min(constraints.scales.edge, radius / 2);
  const places = gridOver(section.loops.flat(), step, 0);
  section.forEachPoint(([x, y], [nx, ny], _, k) => {
    if (k % 2 === 0) places.push([x - (step / 2) * nx, y - (step / 2) * ny]);
    constraints.guard(section.toWorld(x, y, 1.5 * side * length), length / 2, length / 8);
  });
  const inner = places
    .map(([x, y]) => ({ x, y, depth: -section.distance(x, y) }))
    .filter(({ depth }) => depth > step / 4);
  const deepest = maximum(inner.map(({ depth }) => depth));
  for (const { x, y, depth } of inner) {
    const height = isLevel ? length : length * Math.sqrt(1 - (1 - depth / deepest) ** 2);
    const offset = Math.min(height, step) / 2;
    constraints.add(section.toWorld(x, y, side * height), 0, 2 * tolerance);
    constraints.add(section.toWorld(x, y, side * (height + offset)), offset, 2 * tolerance + offset / 2);
    constraints.guard(section.toWorld(x, y), -Math.min(depth, height), Math.min(depth, height) / 4);
  }
  if (inner.length === 0)
    constraints.guard(
      centre.map((value, axis) => value + side * length * section.normal[axis]),
      length / 2,
      length / 8,
    );
}
