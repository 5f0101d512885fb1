import type { Basis } from './basis.js';
import type { Patch } from './surface.js';

/** Row j of a grid: flat points, and the cross products of the derivatives. The next row overwrites the arrays. */
type Row = [j: number, points: Float64Array, areaVectors: Float64Array];

/** Evaluates a patch at every pair of parameters. Reducing it to a curve once a row makes this much the fastest way. */
export function* sampleGrid(
  { controlPoints }: Patch,
  basisU: Basis,
  basisV: Basis,
  us: Float64Array,
  vs: Float64Array,
): Generator<Row> {
  const countU = basisU.degree + 1;
  const countV = basisV.degree + 1;
  const firstU = new Int32Array(us.length);
  const tableU = new Float64Array(2 * countU * us.length);
  const values = new Float64Array(2 * Math.max(countU, countV));
  for (let i = 0; i < us.length; i++) {
    const span = basisU.spanAt(us[i]);
    firstU[i] = 3 * basisU.firstOf[span];
    basisU.evaluate(span, us[i], 1, values);
    for (let k = 0; k < 2 * countU; k++) tableU[2 * countU * i + k] = values[k];
  }

  const rowLength = 3 * basisU.size;
  const curve = new Float64Array(rowLength);
  const crossCurve = new Float64Array(rowLength);
  const points = new Float64Array(3 * us.length);
  const areaVectors = new Float64Array(3 * us.length);
  for (let j = 0; j < vs.length; j++) {
    const span = basisV.spanAt(vs[j]);
    basisV.evaluate(span, vs[j], 1, values);
    reduceToCurves(controlPoints, basisV.firstOf[span], values, countV, curve, crossCurve);
    sampleRow(curve, crossCurve, firstU, tableU, countU, points, areaVectors);
    yield [j, points, areaVectors];
  }
}

/** Combines rows of control points by the basis functions' values, and by their slopes. */
function reduceToCurves(
  controlPoints: Float64Array,
  firstRow: number,
  values: Float64Array,
  count: number,
  curve: Float64Array,
  crossCurve: Float64Array,
): void {
  curve.fill(0);
  crossCurve.fill(0);
  for (let k = 0, at = firstRow * curve.length; k < count; k++) {
    const value = values[k];
    const slope = values[count + k];
    for (let c = 0; c < curve.length; c++, at++) {
      curve[c] += value * controlPoints[at];
      crossCurve[c] += slope * controlPoints[at];
    }
  }
}

function sampleRow(
  curve: Float64Array,
  crossCurve: Float64Array,
  firsts: Int32Array,
  table: Float64Array,
  count: number,
  points: Float64Array,
  areaVectors: Float64Array,
): void {
  for (let i = 0; i < firsts.length; i++) {
    let x = 0;
    let y = 0;
    let z = 0;
    let ux = 0;
    let uy = 0;
    let uz = 0;
    let vx = 0;
    let vy = 0;
    let vz = 0;
    for (let k = 0, c = firsts[i]; k < count; k++, c += 3) {
      const value = table[2 * count * i + k];
      const slope = table[2 * count * i + count + k];
      x += value * curve[c];
      y += value * curve[c + 1];
      z += value * curve[c + 2];
      ux += slope * curve[c];
      uy += slope * curve[c + 1];
      uz += slope * curve[c + 2];
      vx += value * crossCurve[c];
      vy += value * crossCurve[c + 1];
      vz += value * crossCurve[c + 2];
    }
    points[3 * i] = x;
    points[3 * i + 1] = y;
    points[3 * i + 2] = z;
    areaVectors[3 * i] = uy * vz - uz * vy;
    areaVectors[3 * i + 1] = uz * vx - ux * vz;
    areaVectors[3 * i + 2] = ux * vy - uy * vx;
  }
}
