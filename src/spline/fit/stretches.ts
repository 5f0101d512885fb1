import { cornerOfSide, extentOf, isFarSide } from '../../mesh/layout.js';
import { numberCorners } from '../surface.js';
import { DEGREE, PER_SPAN, type ControlNet } from './net.js';

/** A stretch involves the control points on it and one row on each side. */
export const PER_STRETCH = 3 * PER_SPAN;

/** One span of a seam. Lengths are those of the layout. */
export interface Stretch {
  /** The four functions of its span, as cubics in the share of the way along it. */
  cubics: Float64Array;
  length: number;
  /** The width of the row of spans on either side. */
  depths: number[];
  /** Whether its start and its end are corners of patches. */
  isCorner: boolean[];
  /** The λ of `SeamTerms`, at a share of the way along. */
  lambdaAt(share: number): number;
}

/** The seams of a net, span by span, with a cursor that reads the derivatives anywhere on them. */
export class Stretches {
  readonly all: Stretch[] = [];
  /** The control points of each stretch: on the seam, then on either side. */
  readonly nodes: Int32Array;
  /** At the cursor, as last read: the derivative C' along the seam, and the inward derivatives A and B. */
  readonly frame = new Float64Array(9);
  private readonly values = new Float64Array(PER_SPAN);
  private readonly slopes = new Float64Array(PER_SPAN);
  private readonly row = new Float64Array(PER_STRETCH);
  private current = 0;

  constructor(net: ControlNet) {
    const { layout } = net;
    const corners = numberCorners(layout.across);
    const valence = new Int32Array(corners.count);
    for (const corner of corners.setOf) valence[corner]++;
    const nodes: number[] = [];
    for (const [side, other] of layout.across.entries()) {
      if (other < side) continue;
      const basis = net.basisAlong(side);
      const length = extentOf(layout, side >> 2, side & 1);
      const rows = [net.nodesAlong(side), net.nodesAlong(side, 1), net.nodesAlong(other, 1)];
      const depths = [side, other].map((s) => firstSpanDepth(net, s));
      const [atStart, atEnd] = [0, 1].map((end) =>
        Math.cos((2 * Math.PI) / valence[corners.setOf[cornerOfSide(side, end)]]),
      );
      // A corner's influence fades over the width of the patches beside the seam.
      const widths = [side, other].map((s) => extentOf(layout, s >> 2, 1 - (s & 1)));
      const reach = Math.min(1, Math.max(Math.min(...widths) / length, 2 / basis.spanCount));
      // Between unlike corners, λ is best taken straight from one to the other.
      const fade = (t: number): number => Math.max(0, 1 - t / reach) ** (atStart === atEnd ? 2 : 1);
      for (let span = 0; span < basis.spanCount; span++) {
        const start = basis.breaks[span];
        const width = basis.breaks[span + 1] - start;
        const derivatives = new Float64Array(PER_SPAN * PER_SPAN);
        basis.evaluate(span, start, DEGREE, derivatives);
        const taylor = [1, width, width ** 2 / 2, width ** 3 / 6];
        for (const row of rows) nodes.push(...row.slice(span, span + PER_SPAN));
        this.all.push({
          cubics: derivatives.map((derivative, k) => derivative * taylor[(k / PER_SPAN) | 0]),
          length: width * length,
          depths,
          isCorner: [span === 0, span === basis.spanCount - 1],
          lambdaAt: (share) =>
            atStart * fade(start + share * width) - atEnd * fade(1 - start - share * width),
        });
      }
    }
    this.nodes = Int32Array.from(nodes);
  }

  moveTo(stretch: number, share: number): void {
    const { cubics, length } = this.all[stretch];
    this.current = stretch;
    for (let k = 0; k < PER_SPAN; k++) {
      const linear = cubics[PER_SPAN + k];
      const square = cubics[2 * PER_SPAN + k];
      const cube = cubics[3 * PER_SPAN + k];
      this.values[k] = cubics[k] + share * (linear + share * (square + share * cube));
      this.slopes[k] = (linear + share * (2 * square + 3 * share * cube)) / length;
    }
  }

  readFrame(positions: Float64Array): Float64Array {
    const { values, slopes, nodes, frame, current } = this;
    const { depths } = this.all[current];
    for (let axis = 0; axis < 3; axis++) {
      let along = 0;
      let intoA = 0;
      let intoB = 0;
      for (let k = 0, node = PER_STRETCH * current; k < PER_SPAN; k++, node++) {
        const onSeam = positions[3 * nodes[node] + axis];
        along += slopes[k] * onSeam;
        intoA += values[k] * (positions[3 * nodes[node + PER_SPAN] + axis] - onSeam);
        intoB += values[k] * (positions[3 * nodes[node + 2 * PER_SPAN] + axis] - onSeam);
      }
      frame[axis] = along;
      frame[3 + axis] = (DEGREE / depths[0]) * intoA;
      frame[6 + axis] = (DEGREE / depths[1]) * intoB;
    }
    return frame;
  }

  /** The factors of the stretch's control points in c C' + a A + b B. The next call overwrites them. */
  rowOf(c: number, a: number, b: number): Float64Array {
    const { values, slopes, row } = this;
    const { depths } = this.all[this.current];
    for (let k = 0; k < PER_SPAN; k++) {
      row[PER_SPAN + k] = ((a * DEGREE) / depths[0]) * values[k];
      row[2 * PER_SPAN + k] = ((b * DEGREE) / depths[1]) * values[k];
      row[k] = c * slopes[k] - row[PER_SPAN + k] - row[2 * PER_SPAN + k];
    }
    return row;
  }
}

function firstSpanDepth(net: ControlNet, side: number): number {
  const direction = 1 - (side & 1);
  const { breaks, spanCount } = net.basisOf(side >> 2, direction);
  return (
    (isFarSide(side) ? 1 - breaks[spanCount - 1] : breaks[1]) * extentOf(net.layout, side >> 2, direction)
  );
}
