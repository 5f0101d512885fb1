// The angle between the two sides of a seam at even samples of each stretch, and its linearisation.
import { length3 } from '../../numerics/vector.js';
import { PER_STRETCH, type Stretches } from './stretches.js';

export const SAMPLES = 10;
/** Per sample: the angle; the normal; and the angle's rate as each control point moves along that normal. */
export const FIELDS = 4 + PER_STRETCH;
export const BLOCK = SAMPLES * FIELDS;

/** Where a side's normal turns by more than this between two samples, a kink could hide between them. */
const LEAST_TURN_COSINE = Math.cos((12 * Math.PI) / 180);
const FINEST_STEP = 1e-3;

export function writeHinge(
  stretches: Stretches,
  positions: Float64Array,
  stretch: number,
  share: number,
  hinges: Float64Array,
  at: number,
): void {
  stretches.moveTo(stretch, share);
  const { 0: cx, 1: cy, 2: cz, 3: ax, 4: ay, 5: az, 6: bx, 7: by, 8: bz } = stretches.readFrame(positions);
  const speed = length3(cx, cy, cz) || 1;
  // The normals of the two sides, each as long as its derivative reaches across the seam, times the speed.
  const px = cy * az - cz * ay;
  const py = cz * ax - cx * az;
  const pz = cx * ay - cy * ax;
  const qx = by * cz - bz * cy;
  const qy = bz * cx - bx * cz;
  const qz = bx * cy - by * cx;
  const sizeA = length3(px, py, pz) || 1;
  const sizeB = length3(qx, qy, qz) || 1;
  const nx = px / sizeA + qx / sizeB;
  const ny = py / sizeA + qy / sizeB;
  const nz = pz / sizeA + qz / sizeB;
  const size = length3(nx, ny, nz) || 1;
  const skew = (ax * cx + ay * cy + az * cz) / sizeA + (bx * cx + by * cy + bz * cz) / sizeB;
  hinges[at] = Math.atan2(speed * (px * bx + py * by + pz * bz), px * qx + py * qy + pz * qz);
  hinges[at + 1] = nx / size;
  hinges[at + 2] = ny / size;
  hinges[at + 3] = nz / size;
  const row = stretches.rowOf(-skew / speed, speed / sizeA, speed / sizeB);
  for (let k = 0; k < PER_STRETCH; k++) hinges[at + 4 + k] = row[k];
}

export function widestBetweenSamples(
  stretches: Stretches,
  positions: Float64Array,
  stretch: number,
  hinges: Float64Array,
): number {
  function between(from: number, first: Float64Array, to: number, last: Float64Array): number {
    const cosine = first[1] * last[1] + first[2] * last[2] + first[3] * last[3];
    if (cosine > LEAST_TURN_COSINE || to - from < FINEST_STEP)
      return Math.max(Math.abs(first[0]), Math.abs(last[0]));
    const middle = new Float64Array(FIELDS);
    writeHinge(stretches, positions, stretch, (from + to) / 2, middle, 0);
    return Math.max(
      between(from, first, (from + to) / 2, middle),
      between((from + to) / 2, middle, to, last),
    );
  }
  let widest = 0;
  for (let k = 1, at = BLOCK * stretch; k < SAMPLES; k++, at += FIELDS)
    widest = Math.max(
      widest,
      between((k - 1) / (SAMPLES - 1), hinges.subarray(at), k / (SAMPLES - 1), hinges.subarray(at + FIELDS)),
    );
  return widest;
}

export function gatherGradient(
  held: number[],
  hinges: Float64Array,
  places: Int32Array,
  residuals: Float64Array,
  gradient: Float64Array,
): void {
  for (let s = 0; s < held.length; s++) {
    for (let k = 0; k < PER_STRETCH; k++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let h = SAMPLES * s, at = BLOCK * held[s]; h < SAMPLES * (s + 1); h++, at += FIELDS) {
        const pull = residuals[h] * hinges[at + 4 + k];
        x += pull * hinges[at + 1];
        y += pull * hinges[at + 2];
        z += pull * hinges[at + 3];
      }
      const place = places[PER_STRETCH * s + k];
      gradient[place] += x;
      gradient[place + 1] += y;
      gradient[place + 2] += z;
    }
  }
}

/** Writes how the angles change with some moves, and returns the sum of the squares. */
export function predictChanges(
  held: number[],
  hinges: Float64Array,
  places: Int32Array,
  moves: Float64Array,
  changes: Float64Array,
): number {
  changes.fill(0);
  for (let s = 0; s < held.length; s++) {
    for (let k = 0; k < PER_STRETCH; k++) {
      const place = places[PER_STRETCH * s + k];
      const x = moves[place];
      const y = moves[place + 1];
      const z = moves[place + 2];
      for (let h = SAMPLES * s, at = BLOCK * held[s]; h < SAMPLES * (s + 1); h++, at += FIELDS)
        changes[h] += hinges[at + 4 + k] * (x * hinges[at + 1] + y * hinges[at + 2] + z * hinges[at + 3]);
    }
  }
  return changes.reduce((total, change) => total + change * change, 0);
}
