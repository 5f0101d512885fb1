import { checkChoice, checkNumber } from '../../checks.js';
import { maximum, quantile } from '../../numerics/statistics.js';
import { clamp } from '../../numerics/vector.js';
import { counted } from '../../text.js';
import { Constraints, ROOM } from '../constraints.js';
import { addEnd, ENDS, findEnds, findNeighbours, type Ends } from './ends.js';
import { addGuards, addRings, gridOver } from './rings.js';
import { perimeterOf, signedAreaOf, type Section } from './section.js';
import { makeSections, type Sections } from './sections.js';
import { addRuling, closeOrJoin, gapBetween } from './stack.js';
import { addStruts, wallPointsOf } from './struts.js';

export interface OutlineOptions {
  /** How a stack or a tube ends: `flat` (the default) or `rounded` half a gap past its last outline, or `open` at it. */
  ends?: Ends;
  /** Joins outlines on neighbouring slices even where they do not overlap, or where slices are missing. Default false. */
  join?: boolean;
  /** Holes and islands of less area, in mm², are dropped. By default under 10, and less for small or finely sliced input. */
  smallestLoop?: number;
}

/** The default mesh has at least this many cells across, and at most that many. */
const CELLS = { least: 80, most: 600 };
/** In a stack that is otherwise even, a gap this many times the usual one separates two objects. */
const BREAK = 2.5;
/** All but this share of the walls are at least so many cells thick. */
const THIN = { share: 0.1, cells: 4 };
const SEEDS_PER_LOOP = 4;

/** `isSparse` is for slices that were drawn here and there on purpose, in full, on any axis. */
export function constrainOutlines(
  outlines: readonly ArrayLike<number>[],
  options: OutlineOptions & { tolerance?: number },
  isSparse = false,
): Constraints {
  const { ends = 'flat', join = false } = options;
  checkChoice('ends', ends, ENDS);
  checkChoice('join', join, [true, false]);
  checkNumber('smallestLoop', options.smallestLoop, { atLeast: 0 });
  const made = makeSections(outlines, options);
  const { families, gap, tolerance } = made;
  const sections = families.flat();
  const isStack = families.length === 1;

  const constraints = new Constraints();
  const loops = sections.flatMap((section) => section.loops);
  constraints.samples = made.samples;
  constraints.warnings.push(...made.warnings);
  constraints.scales = {
    gap,
    edge: quantile(
      loops.flatMap((loop) => loop.map(() => perimeterOf(loop) / loop.length)),
      0.5,
    ),
  };
  constraints.lattice = latticeOf(made);
  constraints.hasConflicts =
    !isStack &&
    sections.some((section) => sections.some((other) => other !== section && crosses(section, other)));

  for (const section of sections) {
    addRings(constraints, section, tolerance);
    section.forEachPoint(
      (point, _, loop, k) =>
        k % Math.ceil(loop.length / SEEDS_PER_LOOP) === 0 &&
        constraints.seeds.push(...section.toWorld(...point)),
    );
  }
  if (isStack || isSparse) {
    for (const family of families) {
      const [first] = family;
      const extent = sections
        .flatMap((section) => section.worldPoints().filter((_, k) => k % 4 === 0))
        .map((point) => first.toPlane(point));
      const everywhere = gridOver(extent, gap, gap + ROOM * made.diameter).map(([x, y]) =>
        first.toWorld(x, y),
      );
      family.forEach((section, k) =>
        addGuards(
          constraints,
          section,
          family.slice(Math.max(0, k - 1), k + 2).filter((other) => other !== section),
          everywhere,
        ),
      );
    }
  }
  if (!isStack) {
    const pairs = isSparse
      ? families.flatMap((family) => family.slice(1).map((upper, k) => [family[k], upper]))
      : constraints.hasConflicts
        ? []
        : findNeighbours(sections);
    for (const [from, to] of pairs) addStruts(constraints, from, to, tolerance);
    for (const end of findEnds(sections, gap)) addEnd(constraints, end, ends, tolerance);
    return constraints;
  }

  const gaps = sections.slice(1).map((upper, k) => gapBetween(sections[k], upper));
  const isEven = gaps.filter((each) => Math.abs(each / gap - 1) < 0.1).length >= 0.75 * gaps.length;
  const isBreak = gaps.map((each) => isEven && !isSparse && !join && each > BREAK * gap);
  const breaks = isBreak.filter(Boolean).length;
  if (breaks > 0)
    constraints.warnings.push(
      `The slices stop and start again ${counted(breaks, 'time')}, and the parts were kept apart. The option join would bridge them.`,
    );
  sections.forEach((section, k) => {
    for (const [side, next] of [
      [-1, k - 1],
      [1, k],
    ]) {
      const isOutermost = next < 0 || next === gaps.length;
      const inner = side < 0 ? k : k - 1;
      const length = (isBreak[inner] ? gap : (gaps[inner] ?? gap)) / 2;
      if (isOutermost || isBreak[next])
        addEnd(constraints, { section, side, length, isOutermost }, ends, tolerance);
    }
    if (k === gaps.length || isBreak[k]) return;
    closeOrJoin(constraints, section, sections[k + 1], join, tolerance);
    addStruts(constraints, section, sections[k + 1], tolerance);
  });
  if (sections.length === 2) addRuling(constraints, sections[0], sections[1], tolerance);
  constraints.scales.gap = maximum(gaps.filter((_, k) => !isBreak[k]));
  return constraints;
}

/** Whether another outline passes through a section's plane at or within its outlines. */
function crosses(section: Section, other: Section): boolean {
  return other.loops.some((loop) => {
    const points = loop.map((point) => section.toPlane(other.toWorld(...point)));
    const reach = perimeterOf(loop) / loop.length;
    return points.some(
      ([x, y, height], k) =>
        height * points[(k + 1) % points.length][2] <= 0 && section.distance(x, y) < reach,
    );
  });
}

/** Fine enough for the narrowest loop that matters. A stack's lattice has its nodes on the slices. */
function latticeOf({ families, gap, diameter }: Sections): Constraints['lattice'] {
  const [first] = families[0];
  const widths = families
    .flat()
    .flatMap(({ loops }) =>
      loops
        .filter((loop) => Math.abs(signedAreaOf(loop)) >= gap * gap)
        .map((loop) => (2 * Math.abs(signedAreaOf(loop))) / perimeterOf(loop)),
    );
  const narrowest = clamp(-maximum(widths.map((width) => -width)) || gap, gap / 3, gap / 2);
  const thin = quantile(
    families
      .flat()
      .flatMap(wallPointsOf)
      .map(({ thickness }) => thickness),
    THIN.share,
  );
  const spacing = clamp(
    Math.min(narrowest, thin / THIN.cells),
    diameter / CELLS.most,
    diameter / CELLS.least,
  );
  const depth = families.length === 1 ? gap / Math.max(1, Math.round(gap / spacing)) : spacing;
  return { direction: first.axes.flat(), spacing: [spacing, spacing, depth], node: first.origin };
}
