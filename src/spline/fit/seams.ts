// Two patches have one tangent plane along a seam C(t) if their inward derivatives A and B satisfy
//
//   A + B = 2 λ(t) C'(t)
//
// for some λ. Away from corners λ = 0, which mirrors the two rows. At a corner where n patches meet it must be
// cos(2π / n), or the derivatives there would have to vanish. The residual is linear in the control points, so
// it joins the least squares as a penalty; only its part along the normal bends the surface.

import { cornerOfSide, extentOf, isFarSide } from '../../mesh/layout.js';
import type { NormalEquations } from '../../numerics/normal-equations.js';
import { gaussLegendre } from '../../numerics/quadrature.js';
import { clamp, cross, dot, length3, norm, pointAt } from '../../numerics/vector.js';
import { numberCorners } from '../surface.js';
import { DEGREE, PER_SPAN, type ControlNet } from './net.js';

/** A stretch of seam, one span long, involves the control points on it and one row on each side. */
export const PER_STRETCH = 3 * PER_SPAN;
/** Each stretch is sampled at its ends and at the Gauss nodes that integrate the squared residual exactly. */
const NODES = [0, ...gaussLegendre(PER_SPAN).nodes, 1];
const NODE_WEIGHTS = [0.02, ...gaussLegendre(PER_SPAN).weights, 0.02];
/** Against the data, for a kink across one span. Enough for most seams; the rest are tightened one by one. */
const SEAM_WEIGHT = 20;
/** A corner is one sample, but three or more patches must agree there. */
const CORNER_WEIGHT = 10;
const MOST_LEAN = 0.8;
const MOST_LAMBDA = 4;
/** Per sample: the four functions' values and slopes, and λ. */
const FIELDS = 2 * PER_SPAN + 1;

export class SeamTerms {
  /** The control points of each stretch: on the seam, then on either side. */
  readonly nodes: Int32Array;
  readonly weights: Float64Array;
  /** For each stretch, the factors that turn the differences of rows into the two inward derivatives. */
  private readonly rates: number[] = [];
  private readonly samples: number[] = [];
  private readonly row = new Float64Array(PER_STRETCH);
  /** C', A and B at the sample last looked at. */
  private readonly frame = new Float64Array(9);

  constructor(net: ControlNet) {
    const { layout } = net;
    const corners = numberCorners(layout.across);
    const valence = new Int32Array(corners.count);
    for (const corner of corners.setOf) valence[corner]++;
    const nodes: number[] = [];
    const weights: number[] = [];
    const values = new Float64Array(2 * PER_SPAN);

    layout.across.forEach((other, side) => {
      if (other < side) return;
      const basis = net.basisAlong(side);
      const length = extentOf(layout, side >> 2, side & 1);
      const rows = [net.nodesAlong(side), net.nodesAlong(side, 1), net.nodesAlong(other, 1)];
      const [depthA, depthB] = [side, other].map((s) => firstSpanDepth(net, s));
      const [atStart, atEnd] = [0, 1].map((end) =>
        Math.cos((2 * Math.PI) / valence[corners.setOf[cornerOfSide(side, end)]]),
      );
      // A corner's influence fades over the width of the patches beside the seam.
      const widths = [side, other].map((s) => extentOf(layout, s >> 2, 1 - (s & 1)));
      const reach = Math.min(1, Math.max(Math.min(...widths) / length, 2 / basis.spanCount));
      // Between unlike corners, λ is best taken straight from one to the other.
      const fade = (t: number): number => Math.max(0, 1 - t / reach) ** (atStart === atEnd ? 2 : 1);

      for (let span = 0; span < basis.spanCount; span++) {
        const width = basis.breaks[span + 1] - basis.breaks[span];
        for (const row of rows) nodes.push(...row.slice(span, span + PER_SPAN));
        this.rates.push(DEGREE / depthA, DEGREE / depthB);
        NODES.forEach((node, k) => {
          const t = basis.breaks[span] + width * node;
          basis.evaluate(span, t, 1, values);
          for (let i = 0; i < 2 * PER_SPAN; i++)
            this.samples.push(i < PER_SPAN ? values[i] : values[i] / length);
          this.samples.push(atStart * fade(t) - atEnd * fade(1 - t));
          const isCorner = span + node === 0 || span + node === basis.spanCount;
          weights.push(
            SEAM_WEIGHT *
              (isCorner ? CORNER_WEIGHT : NODE_WEIGHTS[k]) *
              width *
              length *
              ((depthA + depthB) / 2) ** 3,
          );
        });
      }
    });
    this.nodes = Int32Array.from(nodes);
    this.weights = Float64Array.from(weights);
  }

  get stretchCount(): number {
    return this.nodes.length / PER_STRETCH;
  }

  /** Adds the penalty. The stretches are the cliques from `firstClique` on. */
  addTo(matrix: Float64Array, equations: NormalEquations, firstClique: number): void {
    this.weights.forEach((weight, sample) =>
      equations.addTerm(matrix, firstClique + Math.floor(sample / NODES.length), this.rowOf(sample), weight),
    );
  }

  /**
   * Adds more penalty, by a factor for each stretch. It asks for the blend of A, B and C' that is nearest to nothing on
   * the surface as it stands, so it hardly resists any motion but a kink.
   */
  tighten(
    matrix: Float64Array,
    equations: NormalEquations,
    firstClique: number,
    factors: Float64Array,
    positions: Float64Array,
  ): void {
    this.weights.forEach((weight, sample) => {
      const stretch = Math.floor(sample / NODES.length);
      if (factors[stretch] === 0) return;
      this.readFrame(sample, positions);
      const [along, a, b] = [0, 1, 2].map((k) => pointAt(this.frame, k));
      const [heightA, heightB] = [a, b].map((inward) => norm(cross(inward, along)));
      const lean = clamp((heightB - heightA) / (heightA + heightB || 1), -MOST_LEAN, MOST_LEAN);
      const lambda = ((1 + lean) * dot(a, along) + (1 - lean) * dot(b, along)) / (2 * dot(along, along) || 1);
      equations.addTerm(
        matrix,
        firstClique + stretch,
        this.rowOf(sample, lean, clamp(lambda, -MOST_LAMBDA, MOST_LAMBDA)),
        weight * factors[stretch],
      );
    });
  }

  /** Adds the right-hand side that excuses the part of each residual which lies in the tangent plane. */
  excuseTangential(rightHandSides: Float64Array, positions: Float64Array): void {
    const { frame, nodes } = this;
    for (let sample = 0; sample < this.weights.length; sample++) {
      const stretch = Math.floor(sample / NODES.length);
      const lambda = this.samples[FIELDS * sample + FIELDS - 1];
      this.readFrame(sample, positions);
      const { 0: cx, 1: cy, 2: cz, 3: ax, 4: ay, 5: az, 6: bx, 7: by, 8: bz } = frame;
      const nx = cy * (az - bz) - cz * (ay - by);
      const ny = cz * (ax - bx) - cx * (az - bz);
      const nz = cx * (ay - by) - cy * (ax - bx);
      const rx = ax + bx - 2 * lambda * cx;
      const ry = ay + by - 2 * lambda * cy;
      const rz = az + bz - 2 * lambda * cz;
      const normalShare = (rx * nx + ry * ny + rz * nz) / (nx * nx + ny * ny + nz * nz || 1);
      const weight = this.weights[sample];
      const row = this.rowOf(sample);
      for (let k = 0; k < PER_STRETCH; k++) {
        const at = 3 * nodes[PER_STRETCH * stretch + k];
        rightHandSides[at] += weight * row[k] * (rx - normalShare * nx);
        rightHandSides[at + 1] += weight * row[k] * (ry - normalShare * ny);
        rightHandSides[at + 2] += weight * row[k] * (rz - normalShare * nz);
      }
    }
  }

  /** For each stretch, the largest angle, in radians, between the normals on its two sides. */
  angles(positions: Float64Array): Float64Array {
    const angles = new Float64Array(this.stretchCount);
    for (let sample = 0; sample < this.weights.length; sample++) {
      this.readFrame(sample, positions);
      const { 0: cx, 1: cy, 2: cz, 3: ax, 4: ay, 5: az, 6: bx, 7: by, 8: bz } = this.frame;
      const speed = length3(cx, cy, cz);
      const sine = speed * (cx * (ay * bz - az * by) + cy * (az * bx - ax * bz) + cz * (ax * by - ay * bx));
      const cosine =
        (cx * ax + cy * ay + cz * az) * (cx * bx + cy * by + cz * bz) -
        speed * speed * (ax * bx + ay * by + az * bz);
      const stretch = Math.floor(sample / NODES.length);
      angles[stretch] = Math.max(angles[stretch], Math.atan2(Math.abs(sine), cosine));
    }
    return angles;
  }

  /** A control point in the middle of each flagged stretch. */
  nodesOf(flags: Float64Array): number[] {
    return Array.from(flags).flatMap((flag, stretch) =>
      flag ? [this.nodes[PER_STRETCH * stretch + 1]] : [],
    );
  }

  private rowOf(sample: number, lean = 0, lambda = this.samples[FIELDS * sample + FIELDS - 1]): Float64Array {
    const { samples, row } = this;
    const stretch = Math.floor(sample / NODES.length);
    const rateA = (1 + lean) * this.rates[2 * stretch];
    const rateB = (1 - lean) * this.rates[2 * stretch + 1];
    for (let k = 0, at = FIELDS * sample; k < PER_SPAN; k++, at++) {
      row[k] = -(rateA + rateB) * samples[at] - 2 * lambda * samples[at + PER_SPAN];
      row[PER_SPAN + k] = rateA * samples[at];
      row[2 * PER_SPAN + k] = rateB * samples[at];
    }
    return row;
  }

  private readFrame(sample: number, positions: Float64Array): void {
    const { samples, nodes, frame } = this;
    const stretch = Math.floor(sample / NODES.length);
    for (let axis = 0; axis < 3; axis++) {
      let along = 0;
      let intoA = 0;
      let intoB = 0;
      for (let k = 0, node = PER_STRETCH * stretch, at = FIELDS * sample; k < PER_SPAN; k++, node++, at++) {
        const onSeam = positions[3 * nodes[node] + axis];
        along += samples[at + PER_SPAN] * onSeam;
        intoA += samples[at] * (positions[3 * nodes[node + PER_SPAN] + axis] - onSeam);
        intoB += samples[at] * (positions[3 * nodes[node + 2 * PER_SPAN] + axis] - onSeam);
      }
      frame[axis] = along;
      frame[3 + axis] = this.rates[2 * stretch] * intoA;
      frame[6 + axis] = this.rates[2 * stretch + 1] * intoB;
    }
  }
}

/** The width, in millimetres, of the row of spans along a side. */
function firstSpanDepth(net: ControlNet, side: number): number {
  const direction = 1 - (side & 1);
  const { breaks, spanCount } = net.basisOf(side >> 2, direction);
  return (
    (isFarSide(side) ? 1 - breaks[spanCount - 1] : breaks[1]) * extentOf(net.layout, side >> 2, direction)
  );
}
