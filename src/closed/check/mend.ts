// Detail that is finer than the spans can follow makes a net fold, or makes two sheets cross. Folds are smoothed and
// sheets are pushed apart, each only where it is, and harder each time. Only what changed is checked again.

import type { Site } from '../../mesh/layout.js';
import { indices } from '../../numerics/arrays.js';
import { Workspace, type Pointer } from '../../numerics/kernels/workspace.js';
import type { Net } from '../fit/net.js';
import { findCrossingPatches, findFolds, type Crossing } from './faults.js';
import { distinct, push, smooth, surroundingsOf, type Demand } from './local-moves.js';

/** A fold that is left by then crosses nothing, and is only a very sharp edge. */
const ROUNDS = { forFolds: 12, most: 60 };
/** In spans. */
const STIFFNESS = { first: 0.1, growth: 1.3, most: 4 };
/** In voxels, for each round. */
const PUSH = 0.06;
/** After so many rounds of either cure, a fault is smoothed together with the patches around it. */
const PATIENCE = 4;
/** In voxels: the side of the cells by which patches near each other are found. */
const CELL = 4;

export class Mender {
  hasChanged = false;
  private readonly net: Net;
  private readonly estimate: Pointer;
  /** In how many rounds each patch has been smoothed, and pushed. */
  private readonly smoothings: Int32Array;
  private readonly pushes: Int32Array;

  constructor(net: Net, estimate: Pointer) {
    this.net = net;
    this.estimate = estimate;
    this.smoothings = new Int32Array(net.patchCount);
    this.pushes = new Int32Array(net.patchCount);
  }

  /** Checks and mends the whole net, or else mends crossings that a mesh of it has shown. Returns whether it ends sound. */
  mend({ known, rounds = ROUNDS.most }: { known?: Crossing[]; rounds?: number } = {}): boolean {
    const { net } = this;
    let changed = known ? this.treat([], known) : indices(net.patchCount);
    for (let round = 0; round < rounds; round++) {
      const folds = round < ROUNDS.forFolds ? findFolds(net, changed) : [];
      const crossings = findCrossingPatches(net, patchesNear(net, changed));
      if (folds.length + crossings.length === 0) return true;
      changed = this.treat(folds, crossings);
    }
    return false;
  }

  private treat(folds: Site[], crossings: Crossing[]): Int32Array {
    const { net, smoothings, pushes } = this;
    this.hasChanged = true;
    const folded = [...folds];
    const apart: Demand[] = [];
    for (const crossing of crossings) {
      if (areBeside(net, crossing.sites)) folded.push(...crossing.sites);
      else apart.push(...this.partSheets(crossing));
    }
    for (const patch of distinct(apart.map(({ patch }) => patch))) pushes[patch]++;
    for (const site of apart) if (pushes[site.patch] > PATIENCE) folded.push(site);

    const isSmall = (patch: number): boolean =>
      net.shape.spans[2 * patch] * net.shape.spans[2 * patch + 1] < 16;
    const stubborn = distinct(folded.map(({ patch }) => patch)).filter(
      (patch) => smoothings[patch] >= PATIENCE && isSmall(patch),
    );
    for (const patch of surroundingsOf(net, stubborn).around)
      if (isSmall(patch)) folded.push({ patch, u: 0.5, v: 0.5 });
    const stiff = folded.map((site) => ({
      ...site,
      amount: Math.min(STIFFNESS.most, STIFFNESS.first * STIFFNESS.growth ** smoothings[site.patch]),
    }));
    for (const patch of distinct(folded.map(({ patch }) => patch))) smoothings[patch]++;
    return distinct([...smooth(net, stiff), ...push(net, apart)]);
  }

  /** The estimate does not cross itself, so it tells whether the sheets face each other across a gap, or are the sides of a wall. */
  private partSheets({ sites, point }: Crossing): Demand[] {
    const { net, estimate } = this;
    const [a, b] = sites.map((site) =>
      net.workspace.kernels.heightAbove(estimate, ...point, net.triangleUnder(site)),
    );
    return sites.map((site) => ({ ...site, amount: a + b > 0 ? -PUSH : PUSH }));
  }
}

/** Whether two sites are so near each other on the net that their crossing is a fold. */
function areBeside({ shape: { spans }, vertexOf }: Net, [a, b]: Site[]): boolean {
  const REACH = 3;
  if (a.patch === b.patch)
    return (
      Math.max(Math.abs(a.u - b.u) * spans[2 * a.patch], Math.abs(a.v - b.v) * spans[2 * a.patch + 1]) <=
      REACH
    );
  const [near, others] = [a, b].map(({ patch, u, v }) =>
    [0, 1, 2, 3]
      .filter(
        (k) =>
          Math.abs((((k + 1) >> 1) % 2) - u) * spans[2 * patch] <= REACH &&
          Math.abs((k >> 1) - v) * spans[2 * patch + 1] <= REACH,
      )
      .map((k) => vertexOf[4 * patch + k]),
  );
  return near.some((vertex) => others.includes(vertex));
}

/** Those whose boxes share a cell of a coarse, wrapped grid with one of the given ones. */
function patchesNear(net: Net, patches: Int32Array): Int32Array {
  if (patches.length === net.patchCount) return patches;
  return Workspace.use((workspace) => {
    const list = workspace.allocate(32 * net.patchCount);
    workspace.kernels.boundPatches(net.pointer, list);
    const cells = Int32Array.from(
      workspace.floats(list, 8 * net.patchCount).map((value) => Math.floor(value / CELL)),
    );
    const isMarked = new Uint8Array(128 ** 3);
    const someCell = (p: number, test: (cell: number) => boolean): boolean => {
      for (let k = cells[8 * p + 2]; k <= cells[8 * p + 6]; k++)
        for (let j = cells[8 * p + 1]; j <= cells[8 * p + 5]; j++)
          for (let i = cells[8 * p]; i <= cells[8 * p + 4]; i++)
            if (test(((k & 127) << 14) | ((j & 127) << 7) | (i & 127))) return true;
      return false;
    };
    for (const patch of patches) someCell(patch, (cell) => !(isMarked[cell] = 1));
    return indices(net.patchCount).filter((patch) => someCell(patch, (cell) => isMarked[cell] === 1));
  });
}
