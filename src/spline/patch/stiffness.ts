import type { NormalEquations } from '../../numerics/normal-equations.js';
import { PER_CELL, PER_SPAN, type ControlNet } from './control-net.js';

export interface StiffnessMatrices {
  /** ∫ |Suu|² + |Svv|² */
  curvature: Float64Array;
  /** 2 ∫ |Suv|², which with the other makes a thin plate. */
  twist: Float64Array;
}

/** The bending energies, with u and v in millimetres. `factorOf` weights each cell. */
export function stiffnessMatrices(
  net: ControlNet,
  equations: NormalEquations,
  factorOf: (cell: number) => number = () => 1,
): StiffnessMatrices {
  const [width, height] = net.extents;
  const [[u0, u1, u2], [v0, v1, v2]] = net.bases.map((basis) =>
    [0, 1, 2].map((order) => basis.gramBlocks(order)),
  );
  const matrices = { curvature: equations.zeroMatrix(), twist: equations.zeroMatrix() };
  const curvature = new Float64Array(PER_CELL * PER_CELL);
  const twist = new Float64Array(PER_CELL * PER_CELL);

  for (const { cell, spanU, spanV } of net.cells()) {
    const factor = factorOf(cell);
    if (factor === 0) continue;
    const alongU = (factor * height) / width ** 3;
    const alongV = (factor * width) / height ** 3;
    const across = (2 * factor) / (width * height);
    const [atU, atV] = [spanU * PER_CELL, spanV * PER_CELL];
    addProduct(curvature.fill(0), alongU, u2, atU, v0, atV);
    addProduct(curvature, alongV, u0, atU, v2, atV);
    addProduct(twist.fill(0), across, u1, atU, v1, atV);
    equations.addBlock(matrices.curvature, cell, curvature);
    equations.addBlock(matrices.twist, cell, twist);
  }
  return matrices;
}

/** Adds a multiple of the Kronecker product of two spans' Gram blocks. */
function addProduct(
  block: Float64Array,
  factor: number,
  u: Float64Array,
  atU: number,
  v: Float64Array,
  atV: number,
): void {
  for (let rowV = 0, k = 0; rowV < PER_SPAN; rowV++) {
    for (let rowU = atU; rowU < atU + PER_CELL; rowU += PER_SPAN) {
      for (let j = 0; j < PER_SPAN; j++) {
        const alongV = factor * v[atV + PER_SPAN * rowV + j];
        for (let i = 0; i < PER_SPAN; i++) block[k++] += alongV * u[rowU + i];
      }
    }
  }
}
