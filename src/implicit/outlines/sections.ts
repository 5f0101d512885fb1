// From outlines as they come to tidy sections, which do not depend on order, winding or starting point.

import { checkCoordinates } from '../../checks.js';
import { AnafitError } from '../../errors.js';
import { simplify } from '../../mesh/simplify.js';
import { concatenate } from '../../numerics/arrays.js';
import { nearestFinder } from '../../numerics/box-tree.js';
import { principalAxes } from '../../numerics/principal-axes.js';
import { argMax, maximum, quantile } from '../../numerics/statistics.js';
import {
  add,
  diameterOf,
  distance,
  dot,
  pointAt,
  scale,
  subtract,
  tangentsOf,
  type Vec3,
} from '../../numerics/vector.js';
import { counted } from '../../text.js';
import { perimeterOf, Section, signedAreaOf, type Loop } from './section.js';

export interface Sections {
  /** Each family's planes are parallel, share their axes, and are sorted along their normal. */
  families: Section[][];
  /** The usual distance from an outline to the next. */
  gap: number;
  tolerance: number;
  diameter: number;
  /** The points of the outlines that were kept. */
  samples: Float64Array;
  warnings: string[];
}

export interface SectionOptions {
  tolerance?: number;
  smallestLoop?: number;
}

/** Half a degree. */
const PARALLEL = Math.cos(Math.PI / 360);
/** As shares of the whole input's size. */
const SAME_PLANE = 2e-4;
const TOLERANCE_OF_SIZE = 0.004;
const TOLERANCE_OF_GAP = 0.05;
/** By default a loop is a speck only if it is below all of these: in mm², in squared gaps, and in largest loops. */
const SPECK = { area: 10, ofGap: 0.4, ofLargest: 0.01 };
const EDGES = { least: 12, most: 200, inGaps: 1.5 };

interface Plane {
  origin: Vec3;
  axes: Vec3[];
  outlines: Float64Array[];
}

export function makeSections(input: readonly ArrayLike<number>[], options: SectionOptions): Sections {
  input.forEach((outline, k) => checkCoordinates(`Outline ${k + 1}`, outline));
  const outlines = input.map((outline) => Float64Array.from(outline));
  if (outlines.every(({ length }) => length === 0))
    throw new AnafitError('EMPTY_INPUT', 'There are no outlines.');
  const diameter = diameterOf(concatenate(Float64Array, outlines));
  const planes = groupByPlane(outlines, diameter);
  if (planes.flat().length < 2) {
    throw new AnafitError(
      'UNDERDETERMINED',
      `${planes.length === 0 ? 'No outline encloses any area' : 'All the outlines lie in one plane, which gives no thickness'}. Outlines on at least two planes are needed.`,
    );
  }
  const gap = gapOf(planes);
  const tolerance = options.tolerance ?? Math.min(TOLERANCE_OF_GAP * gap, TOLERANCE_OF_SIZE * diameter);

  const loopsOf = new Map(planes.flat().map((plane) => [plane, distinctLoops(plane, tolerance)]));
  const areaOf = (loop: Loop): number => Math.abs(signedAreaOf(loop));
  const largest = maximum([...loopsOf.values()].flat().map(areaOf));
  const smallest = Math.min(
    largest,
    options.smallestLoop ?? Math.min(SPECK.area, SPECK.ofGap * gap * gap, SPECK.ofLargest * largest),
  );
  const samples: number[] = [];
  let keptCount = 0;
  const families = planes.map((family) =>
    family.flatMap((plane) => {
      const loops = (loopsOf.get(plane) ?? []).filter((loop) => areaOf(loop) >= smallest && areaOf(loop) > 0);
      const section = new Section(
        plane.origin,
        plane.axes,
        loops.map((loop) => resample(loop, tolerance, gap)),
        tolerance / 2,
      );
      for (const point of loops.flat()) samples.push(...section.toWorld(...point));
      keptCount += loops.length;
      return loops.length > 0 ? [section] : [];
    }),
  );
  const dropped = outlines.length - keptCount;
  const warnings =
    dropped > 0
      ? [
          `Dropped ${counted(dropped, 'hole or island', 'holes or islands')} of less than ${smallest.toPrecision(2)} mm², or drawn twice.`,
        ]
      : [];
  return {
    families: families.filter(({ length }) => length > 0),
    gap,
    tolerance,
    diameter,
    samples: Float64Array.from(samples),
    warnings,
  };
}

/** Large outlines come first, because they fix their planes best. */
function groupByPlane(outlines: Float64Array[], diameter: number): Plane[][] {
  const shapes = outlines
    .filter(({ length }) => length >= 9)
    .map((outline) => ({ outline, ...principalAxes(outline) }));
  const families: Plane[][] = [];
  for (const { outline, centre, axes, spreads } of shapes
    .filter(({ spreads }) => spreads[1] > 1e-6 * diameter)
    .sort((a, b) => b.spreads[1] - a.spreads[1])) {
    const slack = Math.max(SAME_PLANE * diameter, Math.min(4 * spreads[2], 0.02 * spreads[1]));
    const liesIn = (origin: Vec3, normal: Vec3): boolean =>
      outline.every(
        (_, k) => k % 3 > 0 || Math.abs(dot(subtract(pointAt(outline, k / 3), origin), normal)) <= slack,
      );
    const known = families.flat().find((plane) => liesIn(plane.origin, plane.axes[2]));
    if (known) {
      known.outlines.push(outline);
      continue;
    }
    const normal = scale(axes[2], Math.sign(axes[2][argMax(axes[2].map(Math.abs))]));
    const family = families.find(
      ([plane]) => Math.abs(dot(plane.axes[2], normal)) > PARALLEL || liesIn(centre, plane.axes[2]),
    );
    if (family) family.push({ origin: centre, axes: family[0].axes, outlines: [outline] });
    else families.push([{ origin: centre, axes: [...tangentsOf(normal), normal], outlines: [outline] }]);
  }
  return families.map((family) => family.sort((a, b) => dot(subtract(a.origin, b.origin), a.axes[2])));
}

function gapOf(families: Plane[][]): number {
  const planes = families.flat();
  if (families.length === 1)
    return quantile(
      planes.slice(1).map(({ origin, axes }, k) => dot(subtract(origin, planes[k].origin), axes[2])),
      0.5,
    );
  const sparse = planes.map(({ outlines }) => {
    const points = concatenate(Float64Array, outlines);
    return points.filter((_, k) => Math.floor(k / 3) % Math.ceil(points.length / 300) === 0);
  });
  const gaps = sparse.map((points, p) => {
    const nearest = nearestFinder(concatenate(Float64Array, sparse.toSpliced(p, 1)), 1);
    return Math.sqrt(
      quantile(
        Array.from({ length: points.length / 3 }, (_, i) => nearest(...pointAt(points, i)).squares[0]),
        0.7,
      ),
    );
  });
  return quantile(gaps, 0.5);
}

/** Each loop anticlockwise from its lowest point, with no point twice in a row. Under the even-odd rule, twins would cancel. */
function distinctLoops({ origin, axes, outlines }: Plane, tolerance: number): Loop[] {
  const frame = new Section(origin, axes, [], 0);
  const loops = outlines.map((outline) => {
    const points = Array.from({ length: outline.length / 3 }, (_, i) => frame.toPlane(pointAt(outline, i)));
    const loop = points.filter(
      ([x, y], k) =>
        Math.hypot(x - points[(k + 1) % points.length][0], y - points[(k + 1) % points.length][1]) >
        1e-3 * tolerance,
    );
    if (signedAreaOf(loop) < 0) loop.reverse();
    const first = argMax(loop.map(([x, y]) => -x - 0.618 * y));
    return [...loop.slice(first), ...loop.slice(0, first)];
  });
  const areTwins = (a: Loop, b: Loop): boolean =>
    a.length === b.length && a.every((point, k) => distance(point, b[k]) < tolerance);
  return loops.filter((loop, k) => !loops.slice(0, k).some((other) => areTwins(loop, other)));
}

/** Few points where the outline is straight, but no edge so long that the surface could wander from it. */
function resample(loop: Loop, tolerance: number, gap: number): Loop {
  const perimeter = perimeterOf(loop);
  const longest = Math.min(perimeter / EDGES.least, Math.max(EDGES.inGaps * gap, perimeter / EDGES.most));
  const closed = [...loop, loop[0]];
  const kept = simplify(closed.flat(), tolerance, longest).map((k) => closed[k]);
  return kept.slice(1).flatMap((to, k) => {
    const steps = Math.ceil(distance(kept[k], to) / longest - 1e-6);
    return Array.from({ length: steps }, (_, step) =>
      add(kept[k], scale(subtract(to, kept[k]), step / steps)),
    );
  });
}
