import { findCrossings } from '../../mesh/crossings.js';
import { extentOf } from '../../mesh/layout.js';
import { groupAt, groupByKey, type Groups } from '../../numerics/arrays.js';
import { quantile } from '../../numerics/statistics.js';
import { clamp } from '../../numerics/vector.js';
import { seamsOf, type Patch } from '../surface.js';
import { tessellate, type Tessellation } from '../tessellate.js';
import { PER_CELL, type ControlNet } from './net.js';
import type { FitSystem, Solution, StiffnessOptions } from './system.js';

/** A solved shell, and what is still wrong with it. */
export interface CheckedShell extends Solution {
  patches: Patch[];
  mesh: Tessellation;
  /** Pairs of triangles of the mesh that cross, end to end. */
  crossings: number[];
}

const MOST_ATTEMPTS = 14;
/** A spot is pinched where the surface covers less than this share of the area that the layout gives it. */
const LEAST_AREA_SCALE = 0.05;
/** A small patch is held to more, so that its derivatives are not dwarfed by those of its neighbours. */
const LEAST_SHARE_OF_TYPICAL = 0.015;
/** Each attempt moves crossing sheets apart by this share of the resolution. */
const PUSH = 0.12;
/** The first local stiffness, over the square of a cell's area. It just starts to flatten one cell. */
const FIRST_STIFFNESS = 2e-3;
const STIFFNESS_GROWTH = 2.5;

/**
 * Solves a shell, and mends it until it neither crosses itself nor pinches. Detail thinner than the spans can
 * follow is what causes both: sheets that cross are pushed apart, and a fold is stiffened until it opens.
 * The system keeps the changes.
 */
export function solveSoundly(system: FitSystem, options: StiffnessOptions): CheckedShell {
  const { net } = system;
  const stiffenings = new Int32Array(net.cellCount);
  let neighbours: CellNeighbours | undefined;
  for (let attempt = 0; ; attempt++) {
    const solution = system.solve(options);
    const patches = net.patches(solution.positions);
    const mesh = tessellate({
      kind: 'spline-surface',
      patches,
      seams: seamsOf(net.layout.across),
      solids: [],
    });
    const crossings = findCrossings(mesh);
    const folded = pinchedCells(net, mesh);
    if (crossings.length + folded.size + solution.kinked.length === 0 || attempt === MOST_ATTEMPTS)
      return { ...solution, patches, mesh, crossings };

    neighbours ??= new CellNeighbours(net);
    for (const node of solution.kinked) for (const cell of neighbours.using(node)) folded.add(cell);
    const pushes = new Float64Array(net.cellCount);
    const gaps = system.meanGaps(solution.positions);
    for (let k = 0; k < crossings.length; k += 2) {
      const [a, b] = [crossings[k], crossings[k + 1]].map((triangle) =>
        cellOfPoint(net, mesh, mesh.triangles[3 * triangle]),
      );
      // If the samples of both sheets lie outside them, a wall has turned inside out; if inside, a gap has closed.
      if (!neighbours.around(a).has(b)) pushes[a] = pushes[b] = Math.sign(gaps[a] + gaps[b]) || 1;
      if (neighbours.around(a).has(b) || attempt >= MOST_ATTEMPTS / 2) folded.add(a).add(b);
    }
    system.push(neighbours.spread(pushes).map((share) => share * PUSH * system.shell.samples.resolution));

    const added = new Float64Array(net.cellCount);
    for (const cell of folded)
      added[cell] =
        FIRST_STIFFNESS * cellArea(net, cell) ** 2 * STIFFNESS_GROWTH ** (attempt / 2 + stiffenings[cell]++);
    system.stiffen(neighbours.spread(added));
  }
}

function cellOfPoint(net: ControlNet, { chart }: Tessellation, point: number): number {
  return net.cellAt(chart.patchOf[point], chart.uv[2 * point], chart.uv[2 * point + 1]);
}

function pinchedCells(net: ControlNet, mesh: Tessellation): Set<number> {
  const { layout } = net;
  const areas = Array.from(
    net.firstCell.subarray(1),
    (_, p) => extentOf(layout, p, 0) * extentOf(layout, p, 1),
  );
  const typical = quantile(areas, 0.5);
  const least = areas.map((area) =>
    clamp(LEAST_SHARE_OF_TYPICAL * typical, LEAST_AREA_SCALE * area, 4 * LEAST_AREA_SCALE * area),
  );
  const cells = new Set<number>();
  for (let point = 0; point < mesh.areaScales.length; point++) {
    if (mesh.areaScales[point] < least[mesh.chart.patchOf[point]]) cells.add(cellOfPoint(net, mesh, point));
  }
  return cells;
}

function cellArea(net: ControlNet, cell: number): number {
  const patch = net.firstCell.findLastIndex((first) => first <= cell);
  const { spanCount } = net.basisOf(patch, 0);
  const spans = [
    (cell - net.firstCell[patch]) % spanCount,
    Math.floor((cell - net.firstCell[patch]) / spanCount),
  ];
  return spans.reduce((area, span, direction) => {
    const { breaks } = net.basisOf(patch, direction);
    return area * (breaks[span + 1] - breaks[span]) * extentOf(net.layout, patch, direction);
  }, 1);
}

/** Which cells lie near each other, across seams too: those that share control points. */
class CellNeighbours {
  private readonly net: ControlNet;
  private readonly uses: Groups;
  private readonly known = new Map<number, Map<number, number>>();

  constructor(net: ControlNet) {
    this.net = net;
    this.uses = groupByKey(net.cellNodes, net.size);
  }

  using(node: number): Int32Array {
    return groupAt(this.uses, node).map((use) => use / PER_CELL);
  }

  /** The cells near one cell, each with the share of control points that it has in common with it. */
  around(cell: number): Map<number, number> {
    let shares = this.known.get(cell);
    if (shares) return shares;
    this.known.set(cell, (shares = new Map()));
    for (const node of this.net.cellNodes.subarray(PER_CELL * cell, PER_CELL * (cell + 1))) {
      for (const other of this.using(node)) shares.set(other, (shares.get(other) ?? 0) + 1 / PER_CELL);
    }
    return shares;
  }

  /** Lets each cell's value fade out over the cells near it. */
  spread(values: Float64Array): Float64Array {
    const spread = values.slice();
    values.forEach((value, cell) => {
      if (value === 0) return;
      for (const [other, share] of this.around(cell)) {
        if (Math.abs(value) * share ** 2 > Math.abs(spread[other])) spread[other] = value * share ** 2;
      }
    });
    return spread;
  }
}
