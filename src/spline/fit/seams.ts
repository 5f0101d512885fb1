// Two patches have one tangent plane along a seam C(t) if their inward derivatives A and B satisfy
//
//   A + B = 2 λ(t) C'(t)
//
// for some λ. Away from corners λ = 0, which mirrors the two rows. At a corner where n patches meet it must be
// cos(2π / n), or the derivatives there would have to vanish. The residual is linear in the control points, so
// it joins the least squares as a penalty; only its part along the normal bends the surface.

import type { NormalEquations } from '../../numerics/normal-equations.js';
import { gaussLegendre } from '../../numerics/quadrature.js';
import { PER_SPAN } from './net.js';
import { PER_STRETCH, type Stretches } from './stretches.js';

const GAUSS = gaussLegendre(PER_SPAN);
/** Against the data, for a kink across one span. What it leaves is ironed out afterwards. */
const SEAM_WEIGHT = 60;
/** A corner is one sample, but three or more patches must agree there. */
const CORNER_WEIGHT = 10;
const PLACES = [
  ...Array.from(GAUSS.nodes, (share, k) => ({ share, weight: GAUSS.weights[k], isEnd: false })),
  ...[0, 1].map((share) => ({ share, weight: CORNER_WEIGHT, isEnd: true })),
];

export class SeamTerms {
  private readonly stretches: Stretches;
  private readonly samples: { stretch: number; share: number; lambda: number; weight: number }[] = [];

  constructor(stretches: Stretches) {
    this.stretches = stretches;
    for (const [stretch, { length, depths, isCorner, lambdaAt }] of stretches.all.entries()) {
      const scale = SEAM_WEIGHT * length * ((depths[0] + depths[1]) / 2) ** 3;
      for (const { share, weight, isEnd } of PLACES) {
        if (!isEnd || isCorner[share])
          this.samples.push({ stretch, share, lambda: lambdaAt(share), weight: scale * weight });
      }
    }
  }

  /** Adds the penalty. The stretches are the cliques from `firstClique` on. */
  addTo(matrix: Float64Array, equations: NormalEquations, firstClique: number): void {
    for (const { stretch, share, lambda, weight } of this.samples) {
      this.stretches.moveTo(stretch, share);
      equations.addTerm(matrix, firstClique + stretch, this.stretches.rowOf(-2 * lambda, 1, 1), weight);
    }
  }

  /** Adds the right-hand side that excuses the part of each residual which lies in the tangent plane. */
  excuseTangential(rightHandSides: Float64Array, positions: Float64Array): void {
    const { stretches } = this;
    for (const { stretch, share, lambda, weight } of this.samples) {
      stretches.moveTo(stretch, share);
      const {
        0: cx,
        1: cy,
        2: cz,
        3: ax,
        4: ay,
        5: az,
        6: bx,
        7: by,
        8: bz,
      } = stretches.readFrame(positions);
      const nx = cy * (az - bz) - cz * (ay - by);
      const ny = cz * (ax - bx) - cx * (az - bz);
      const nz = cx * (ay - by) - cy * (ax - bx);
      const rx = ax + bx - 2 * lambda * cx;
      const ry = ay + by - 2 * lambda * cy;
      const rz = az + bz - 2 * lambda * cz;
      const normalShare = (rx * nx + ry * ny + rz * nz) / (nx * nx + ny * ny + nz * nz || 1);
      const row = stretches.rowOf(-2 * lambda, 1, 1);
      for (let k = 0; k < PER_STRETCH; k++) {
        const at = 3 * stretches.nodes[PER_STRETCH * stretch + k];
        rightHandSides[at] += weight * row[k] * (rx - normalShare * nx);
        rightHandSides[at + 1] += weight * row[k] * (ry - normalShare * ny);
        rightHandSides[at + 2] += weight * row[k] * (rz - normalShare * nz);
      }
    }
  }
}
