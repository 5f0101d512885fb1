import { Basis, clampedKnots } from '../basis.js';
import { rowAlongSide, type Patch } from '../surface.js';
import type { Samples } from './samples.js';

export const DEGREE = 3;
/** The functions that are not zero on a span, and on a cell of one span each way. */
export const PER_SPAN = DEGREE + 1;
export const PER_CELL = PER_SPAN * PER_SPAN;

/** The unknowns of a fit: one bicubic control net. In its control points and its cells, u runs fastest. */
export class ControlNet {
  readonly extents: Samples['extents'];
  /** Along u and v. */
  readonly bases: Basis[];
  readonly size: number;
  readonly cellCount: number;
  /** The control points of each cell. */
  readonly cellNodes: Int32Array;
  /** In mm² of the extents. */
  readonly cellAreas: Float64Array;

  constructor(extents: Samples['extents'], breaks: readonly Float64Array[]) {
    this.extents = extents;
    this.bases = breaks.map((own) => new Basis(clampedKnots(own, DEGREE), DEGREE));
    const [u, v] = this.bases;
    this.size = u.size * v.size;
    this.cellCount = u.spanCount * v.spanCount;
    this.cellNodes = new Int32Array(PER_CELL * this.cellCount);
    this.cellAreas = new Float64Array(this.cellCount);
    const widthOf = (direction: number, span: number): number =>
      (breaks[direction][span + 1] - breaks[direction][span]) * extents[direction];
    for (const { cell, spanU, spanV } of this.cells()) {
      this.cellAreas[cell] = widthOf(0, spanU) * widthOf(1, spanV);
      for (let k = 0; k < PER_CELL; k++)
        this.cellNodes[PER_CELL * cell + k] =
          (spanV + Math.floor(k / PER_SPAN)) * u.size + spanU + (k % PER_SPAN);
    }
  }

  /** The cell that holds one of a list of (u, v). */
  cellAt(uv: Float64Array, index: number): number {
    const [u, v] = this.bases;
    return v.spanAt(uv[2 * index + 1]) * u.spanCount + u.spanAt(uv[2 * index]);
  }

  nodesAlong(side: number): number[] {
    return rowAlongSide([this.bases[0].size, this.bases[1].size], side);
  }

  *cells(): Generator<{ cell: number; spanU: number; spanV: number }> {
    const { spanCount } = this.bases[0];
    for (let cell = 0; cell < this.cellCount; cell++)
      yield { cell, spanU: cell % spanCount, spanV: Math.floor(cell / spanCount) };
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

  /** It shares the net's knots and the given control points. */
  patch(controlPoints: Float64Array): Patch {
    return {
      degree: [DEGREE, DEGREE],
      knotsU: this.bases[0].knots,
      knotsV: this.bases[1].knots,
      controlPoints,
    };
  }
}
