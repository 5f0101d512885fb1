import { chordOfSide, extentOf, type Layout } from '../../mesh/layout.js';
import { gather } from '../../numerics/arrays.js';
import { Basis, clampedKnots } from '../basis.js';
import { numberSharedNodes, rowAlongSide, type Patch } from '../surface.js';

export const DEGREE = 3;
/** The functions that are not zero on a span, and on a cell of one span each way. */
export const PER_SPAN = DEGREE + 1;
export const PER_CELL = PER_SPAN * PER_SPAN;

/** The unknowns of a fit: a bicubic control net on each patch of a layout, sharing the points on its seams. */
export class ControlNet {
  readonly layout: Layout;
  /** The basis of each chord. */
  readonly bases: Basis[];
  /** The number of distinct control points. */
  readonly size: number;
  /** The index of each patch's first cell. Within a patch, u runs fastest. */
  readonly firstCell: Int32Array;
  /** The control points of each cell. */
  readonly cellNodes: Int32Array;
  /** In the layout. */
  readonly cellAreas: Float64Array;
  private readonly sizes: number[][];
  private readonly nodesOf: Int32Array[];

  constructor(layout: Layout, breaks: readonly Float64Array[]) {
    this.layout = layout;
    this.bases = breaks.map((chord) => new Basis(clampedKnots(chord, DEGREE), DEGREE));
    this.sizes = Array.from({ length: layout.across.length / 4 }, (_, p) =>
      [0, 1].map((d) => this.basisOf(p, d).size),
    );
    ({ nodesOf: this.nodesOf, count: this.size } = numberSharedNodes(this.sizes, layout.across));

    this.firstCell = new Int32Array(this.sizes.length + 1);
    for (const [p, [countU, countV]] of this.sizes.entries()) {
      this.firstCell[p + 1] = this.firstCell[p] + (countU - DEGREE) * (countV - DEGREE);
    }
    this.cellNodes = new Int32Array(PER_CELL * this.cellCount);
    this.cellAreas = new Float64Array(this.cellCount);
    const widthOf = (patch: number, direction: number, span: number): number => {
      const { breaks } = this.basisOf(patch, direction);
      return (breaks[span + 1] - breaks[span]) * extentOf(layout, patch, direction);
    };
    for (const { cell, patch, spanU, spanV } of this.cells()) {
      this.cellAreas[cell] = widthOf(patch, 0, spanU) * widthOf(patch, 1, spanV);
      for (let k = 0; k < PER_CELL; k++) {
        const node = (spanV + Math.floor(k / PER_SPAN)) * this.sizes[patch][0] + spanU + (k % PER_SPAN);
        this.cellNodes[PER_CELL * cell + k] = this.nodesOf[patch][node];
      }
    }
  }

  get cellCount(): number {
    return this.firstCell[this.sizes.length];
  }

  basisOf(patch: number, direction: number): Basis {
    return this.bases[this.layout.chordOf[2 * patch + direction]];
  }

  basisAlong(side: number): Basis {
    return this.bases[chordOfSide(this.layout, side)];
  }

  cellAt(patch: number, u: number, v: number): number {
    const basisU = this.basisOf(patch, 0);
    return this.firstCell[patch] + this.basisOf(patch, 1).spanAt(v) * basisU.spanCount + basisU.spanAt(u);
  }

  /** The control points `depth` rows in from a side. */
  nodesAlong(side: number, depth = 0): number[] {
    return rowAlongSide(this.sizes[side >> 2], side, depth).map((node) => this.nodesOf[side >> 2][node]);
  }

  *cells(): Generator<{ cell: number; patch: number; spanU: number; spanV: number }> {
    for (const [patch, [countU, countV]] of this.sizes.entries()) {
      let cell = this.firstCell[patch];
      for (let spanV = 0; spanV < countV - DEGREE; spanV++)
        for (let spanU = 0; spanU < countU - DEGREE; spanU++) yield { cell: cell++, patch, spanU, spanV };
    }
  }

  /** For each control point, the mean over its cells of the mean of their control points' values. */
  blur(values: Float64Array, width: number): Float64Array {
    const { cellNodes } = this;
    const [sums, uses] = [new Float64Array(values.length), new Float64Array(this.size)];
    for (let first = 0; first < cellNodes.length; first += PER_CELL) {
      for (let c = 0; c < width; c++) {
        let total = 0;
        for (let k = first; k < first + PER_CELL; k++) total += values[width * cellNodes[k] + c];
        for (let k = first; k < first + PER_CELL; k++) sums[width * cellNodes[k] + c] += total;
      }
      for (let k = first; k < first + PER_CELL; k++) uses[cellNodes[k]] += PER_CELL;
    }
    return sums.map((total, k) => total / uses[(k / width) | 0]);
  }

  /** The patches that the given positions of the control points make. They share the net's knots. */
  patches(positions: Float64Array): Patch[] {
    return this.nodesOf.map((nodes, p) => ({
      degree: [DEGREE, DEGREE],
      knotsU: this.basisOf(p, 0).knots,
      knotsV: this.basisOf(p, 1).knots,
      controlPoints: gather(positions, nodes, 3),
    }));
  }
}
