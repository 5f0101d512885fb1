import { clamp, type Vec3 } from '../../numerics/vector.js';
import { Basis } from '../../spline/basis.js';
import { gridOf, indexToWorld, toIndices, type Volume } from '../../volume/grid.js';

/** The coarse grid's cells, in scales. The quintic spline over them supplies half a squared cell of the variance. */
const CELL = 0.8;
const SPLINE_VARIANCE = 1 / 2;
const TAPS = 6;
const QUINTIC = new Basis(
  Float64Array.from({ length: 2 * TAPS }, (_, k) => k - TAPS + 1),
  TAPS - 1,
);

/**
 * An image blurred by a Gaussian of one size in millimetres, with exact derivatives anywhere. Part of the blur
 * is done while thinning the grid, and a quintic B-spline, which is very nearly Gaussian, does the rest.
 */
export class SmoothField {
  readonly volume: Volume;
  /** The derivative of order (a, b, c) along the world's axes turned to the grid's is at a + 4b + 16c. */
  readonly derivatives = new Float64Array(64);
  private readonly weights = [0, 1, 2].map(() => new Float64Array(4 * TAPS));
  private readonly rows = new Float64Array(4);
  private readonly sheets = new Float64Array(16);

  /** What a voxel's own width has blurred already counts towards the scale. */
  constructor(image: Volume & { data: Float32Array }, scale: number) {
    this.volume = [2, 1, 0].reduce<Volume>((volume, axis) => {
      const side = image.spacing[axis];
      const cell = Math.max(side, CELL * scale);
      return blurAlong(
        volume,
        axis,
        cell / side,
        Math.sqrt(Math.max(0, scale ** 2 - SPLINE_VARIANCE * cell ** 2 - side ** 2 / 12)) / side,
      );
    }, image);
  }

  /** World points as millimetres along the grid's own axes, where derivatives are taken. */
  toOwn(points: Float64Array): Float64Array {
    return toIndices({ ...this.volume, spacing: [1, 1, 1] }, points);
  }

  /** Fills `derivatives` up to a total order. False for a point so near the image's edge that they would be wrong. */
  evaluate(point: ArrayLike<number>, order: number): boolean {
    const { weights, rows, sheets, derivatives } = this;
    const { data, size, spacing } = this.volume;
    let first = 0;
    for (let axis = 2; axis >= 0; axis--) {
      const index = point[axis] / spacing[axis];
      const cell = Math.floor(index);
      if (!(cell >= 2 && cell + 3 < size[axis])) return false;
      QUINTIC.evaluate(0, index - cell, order, weights[axis]);
      for (let k = TAPS, rate = 1; k < TAPS * (order + 1); k++)
        weights[axis][k] *= k % TAPS === 0 ? (rate /= spacing[axis]) : rate;
      first = first * size[axis] + cell - 2;
    }

    const [alongI, alongJ, alongK] = weights;
    for (let n = 0; n <= 16 * order; n++) derivatives[n] = 0;
    for (let k = 0; k < TAPS; k++) {
      for (let n = 0; n <= 4 * order; n++) sheets[n] = 0;
      for (let j = 0; j < TAPS; j++) {
        const at = first + size[0] * (j + size[1] * k);
        for (let a = 0, w = 0; a <= order; a++, w += TAPS) {
          rows[a] =
            alongI[w] * data[at] +
            alongI[w + 1] * data[at + 1] +
            alongI[w + 2] * data[at + 2] +
            alongI[w + 3] * data[at + 3] +
            alongI[w + 4] * data[at + 4] +
            alongI[w + 5] * data[at + 5];
          for (let b = 0; a + b <= order; b++) sheets[a + 4 * b] += alongJ[TAPS * b + j] * rows[a];
        }
      }
      for (let c = 0; c <= order; c++) {
        for (let b = 0; b + c <= order; b++)
          for (let a = 0; a + b + c <= order; a++)
            derivatives[a + 4 * b + 16 * c] += alongK[TAPS * c + k] * sheets[a + 4 * b];
      }
    }
    return true;
  }
}

/** A Gaussian of `deviation` voxels along one axis, taken every `step` voxels. Past the ends, the edge goes on. */
function blurAlong(volume: Volume, axis: number, step: number, deviation: number): Volume {
  const from = volume.size[axis];
  const count = Math.floor((from - 1) / step + 1e-9) + 1;
  const start = (from - 1 - (count - 1) * step) / 2;
  const inner = volume.size.slice(0, axis).reduce((a, b) => a * b, 1);
  const outer = volume.data.length / inner / from;
  const reach = Math.ceil(2.8 * deviation + 1e-9);
  const width = 3 * Math.ceil((2 * reach + 1) / 3);
  const [sources, weights] = [new Int32Array(count * width), new Float64Array(count * width)];
  for (let n = 0; n < count; n++) {
    const centre = start + n * step;
    const taps = Array.from({ length: width }, (_, k) =>
      Math.exp(
        -(((Math.round(centre) + k - reach - centre) / Math.max(deviation, step > 1 ? 0.45 : 0.1)) ** 2) / 2,
      ),
    );
    const total = taps.reduce((a, b) => a + b);
    taps.forEach((tap, k) => {
      sources[n * width + k] = clamp(Math.round(centre) + k - reach, 0, from - 1) * inner;
      weights[n * width + k] = tap / total;
    });
  }

  const data = new Float32Array(inner * count * outer);
  const source = volume.data as Float32Array;
  for (let o = 0; o < outer; o++)
    blurBlock(
      source.subarray(o * from * inner),
      data.subarray(o * count * inner, (o + 1) * count * inner),
      inner,
      sources,
      weights,
    );
  return {
    ...gridOf(volume),
    size: volume.size.with(axis, count) as Vec3,
    spacing: volume.spacing.with(axis, volume.spacing[axis] * step) as Vec3,
    origin: indexToWorld(volume, [0, 0, 0].with(axis, start) as Vec3),
    data,
  };
}

function blurBlock(
  source: Float32Array,
  target: Float32Array,
  inner: number,
  sources: Int32Array,
  weights: Float64Array,
): void {
  const width = (weights.length * inner) / target.length;
  for (let first = 0, at = 0; first < weights.length; first += width, at += inner) {
    // Three taps to a sweep keep the rows streaming, with few writes.
    for (let k = first; k < first + width; k += 3) {
      const [a, b, c] = [sources[k], sources[k + 1], sources[k + 2]];
      const [wa, wb, wc] = [weights[k], weights[k + 1], weights[k + 2]];
      for (let i = 0; i < inner; i++)
        target[at + i] += wa * source[a + i] + wb * source[b + i] + wc * source[c + i];
    }
  }
}
