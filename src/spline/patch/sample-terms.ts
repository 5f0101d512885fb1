import { concatenate, groupAt, groupByKey, indices, type Groups } from '../../numerics/arrays.js';
import type { NormalEquations } from '../../numerics/normal-equations.js';
import { PER_CELL, PER_SPAN, type ControlNet } from './control-net.js';

/** The terms Σ w |S(u, v) - target|², with each sample held at its place in the square. */
export class SampleTerms {
  /** The cell of each sample. */
  readonly cellOf: Int32Array;
  private readonly net: ControlNet;
  private readonly weights: Float64Array;
  private readonly all: Int32Array;
  private readonly samplesOf: Groups;
  /** For each sample, the values of its four functions of u, then of its four of v. */
  private readonly values: Float64Array;

  constructor(net: ControlNet, uv: Float64Array, weights: Float64Array) {
    this.net = net;
    this.weights = weights;
    this.all = indices(weights.length);
    this.cellOf = new Int32Array(weights.length);
    this.values = new Float64Array(2 * PER_SPAN * weights.length);
    const values = new Float64Array(PER_SPAN);
    for (let i = 0; i < weights.length; i++) {
      let cell = 0;
      for (let direction = 1; direction >= 0; direction--) {
        const basis = net.bases[direction];
        const span = basis.spanAt(uv[2 * i + direction]);
        basis.evaluate(span, uv[2 * i + direction], 0, values);
        for (let k = 0; k < PER_SPAN; k++) this.values[PER_SPAN * (2 * i + direction) + k] = values[k];
        cell = cell * basis.spanCount + span;
      }
      this.cellOf[i] = cell;
    }
    this.samplesOf = groupByKey(this.cellOf, net.cellCount);
  }

  /** The cells must be the cliques of the equations. */
  matrix(equations: NormalEquations): Float64Array {
    const { start, items } = this.samplesOf;
    const matrix = equations.zeroMatrix();
    const block = new Float64Array(PER_CELL * PER_CELL);
    const row = new Float64Array(PER_CELL);
    for (let cell = 0; cell < this.net.cellCount; cell++) {
      block.fill(0);
      for (let k = start[cell]; k < start[cell + 1]; k++) {
        this.writeRow(items[k], row);
        for (let i = 0; i < PER_CELL; i++) {
          const factor = this.weights[items[k]] * row[i];
          for (let j = 0; j <= i; j++) block[PER_CELL * i + j] += factor * row[j];
        }
      }
      for (let i = 0; i < PER_CELL; i++)
        for (let j = 0; j < i; j++) block[PER_CELL * j + i] = block[PER_CELL * i + j];
      equations.addBlock(matrix, cell, block);
    }
    return matrix;
  }

  /** The samples in the cells that have a value other than 0. */
  samplesIn(cells: Float64Array): Int32Array {
    const chosen = indices(cells.length).filter((cell) => cells[cell] !== 0);
    return concatenate(
      Int32Array,
      Array.from(chosen, (cell) => groupAt(this.samplesOf, cell)),
    );
  }

  rightHandSides(targets: Float64Array, samples = this.all): Float64Array {
    const { cellOf, weights, values } = this;
    const { cellNodes } = this.net;
    const sums = new Float64Array(3 * this.net.size);
    for (let k = 0; k < samples.length; k++) {
      const s = samples[k];
      const x = weights[s] * targets[3 * s];
      const y = weights[s] * targets[3 * s + 1];
      const z = weights[s] * targets[3 * s + 2];
      for (let j = 0, node = PER_CELL * cellOf[s]; j < PER_SPAN; j++) {
        const alongV = values[PER_SPAN * (2 * s + 1) + j];
        for (let i = 0; i < PER_SPAN; i++, node++) {
          const share = alongV * values[PER_SPAN * 2 * s + i];
          const at = 3 * cellNodes[node];
          sums[at] += share * x;
          sums[at + 1] += share * y;
          sums[at + 2] += share * z;
        }
      }
    }
    return sums;
  }

  /** Writes the point of the surface at each sample's place. */
  evaluate(positions: Float64Array, points: Float64Array, samples = this.all): void {
    const { cellOf, values } = this;
    const { cellNodes } = this.net;
    for (let k = 0; k < samples.length; k++) {
      const s = samples[k];
      let x = 0;
      let y = 0;
      let z = 0;
      for (let j = 0, node = PER_CELL * cellOf[s]; j < PER_SPAN; j++) {
        const alongV = values[PER_SPAN * (2 * s + 1) + j];
        for (let i = 0; i < PER_SPAN; i++, node++) {
          const share = alongV * values[PER_SPAN * 2 * s + i];
          const at = 3 * cellNodes[node];
          x += share * positions[at];
          y += share * positions[at + 1];
          z += share * positions[at + 2];
        }
      }
      points[3 * s] = x;
      points[3 * s + 1] = y;
      points[3 * s + 2] = z;
    }
  }

  private writeRow(sample: number, row: Float64Array): void {
    const { values } = this;
    for (let j = 0; j < PER_SPAN; j++) {
      const alongV = values[PER_SPAN * (2 * sample + 1) + j];
      for (let i = 0; i < PER_SPAN; i++) row[PER_SPAN * j + i] = alongV * values[PER_SPAN * 2 * sample + i];
    }
  }
}
