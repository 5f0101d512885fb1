import { extentOf } from '../../mesh/layout.js';
import type { NormalEquations } from '../../numerics/normal-equations.js';
import { PER_CELL, PER_SPAN, type ControlNet } from './net.js';

export interface StiffnessMatrices {
  /** ∫ |Suu|² + |Svv|² */
  curvature: Float64Array;
  /** 2 ∫ |Suv|², which with the other makes a thin plate. */
  twist: Float64Array;
}

/** The bending energies, with u and v in millimetres of the layout. `factorOf` weights each cell. */
export function stiffnessMatrices(
  net: ControlNet,
  equations: NormalEquations,
  factorOf: (cell: number) => number = () => 1,
): StiffnessMatrices {
  const { layout } = net;
  const grams = net.bases.map((basis) => [0, 1, 2].map((order) => basis.gramBlocks(order)));
  const matrices = { curvature: equations.zeroMatrix(), twist: equations.zeroMatrix() };
  const curvature = new Float64Array(PER_CELL * PER_CELL);
  const twist = new Float64Array(PER_CELL * PER_CELL);

  net.forEachCell((cell, patch, spanU, spanV) => {
    const factor = factorOf(cell);
    if (factor === 0) return;
    const [u0, u1, u2] = grams[layout.chordOf[2 * patch]];
    const [v0, v1, v2] = grams[layout.chordOf[2 * patch + 1]];
    const width = extentOf(layout, patch, 0);
    const height = extentOf(layout, patch, 1);
    const alongU = (factor * height) / width ** 3;
    const alongV = (factor * width) / height ** 3;
    const across = (2 * factor) / (width * height);
    for (let k = 0; k < PER_CELL * PER_CELL; k++) {
      const row = (k / PER_CELL) | 0;
      const column = k % PER_CELL;
      const i = spanU * PER_CELL + (row % PER_SPAN) * PER_SPAN + (column % PER_SPAN);
      const j = spanV * PER_CELL + ((row / PER_SPAN) | 0) * PER_SPAN + ((column / PER_SPAN) | 0);
      curvature[k] = alongU * u2[i] * v0[j] + alongV * u0[i] * v2[j];
      twist[k] = across * u1[i] * v1[j];
    }
    equations.addBlock(matrices.curvature, cell, curvature);
    equations.addBlock(matrices.twist, cell, twist);
  });
  return matrices;
}
