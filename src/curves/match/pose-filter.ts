import { identity, multiply, solveInPlace } from '../../numerics/dense.js';
import { move, rigidThrough, rotationAbout, type Rigid } from '../../numerics/rigid.js';
import { add, cross, pointAt, subtract, type Vec3 } from '../../numerics/vector.js';

/**
 * An extended Kalman filter for a rigid motion, in information form: measurements are summed, and `update` takes
 * them in. Its state is a small turn about where a pivot of the scene lands, and then a shift.
 */
export class PoseFilter {
  pose: Rigid;
  /** 6 x 6, by rows: radians, then mm. */
  covariance: Float64Array;
  /** Where the pivot lands. */
  centre: Vec3;
  private readonly pivot: Vec3;
  private readonly prior: Float64Array;
  private information = new Float64Array(36);
  private readonly evidence = new Float64Array(6);

  /** The pose is known to about `turn` radians and `shift` mm, which also holds whatever the measurements leave free. */
  constructor(pose: Rigid, pivot: Vec3, turn: number, shift: number) {
    this.pose = pose;
    this.pivot = pivot;
    this.centre = move(pose, pivot);
    this.covariance = identity(6).map((one, k) => one * (k < 18 ? turn : shift) ** 2);
    this.prior = this.covariance.map((variance) => variance && 1 / variance);
  }

  /** A moved point should go `residual` mm further along a unit direction, give or take `deviation`. */
  observe(moved: Vec3, direction: ArrayLike<number>, residual: number, deviation: number): void {
    this.add(
      [...cross(subtract(moved, this.centre), direction), direction[0], direction[1], direction[2]],
      residual,
      deviation,
    );
  }

  /** The pose should turn by a further small rotation vector. */
  observeTurn(turn: Vec3, deviation: number): void {
    for (let axis = 0; axis < 3; axis++) this.add([0, 0, 0, 0, 0, 0].with(axis, 1), turn[axis], deviation);
  }

  update(): void {
    this.covariance = identity(6);
    solveInPlace(
      this.information.map((value, k) => value + this.prior[k]),
      this.covariance,
      6,
    );
    const step = multiply(this.covariance, this.evidence, 6);
    this.centre = add(this.centre, pointAt(step, 1));
    this.pose = rigidThrough(
      multiply(rotationAbout(pointAt(step, 0)), this.pose.rotation, 3),
      this.pivot,
      this.centre,
    );
    this.information = new Float64Array(36);
    this.evidence.fill(0);
  }

  /** The variance that the pose's own uncertainty gives a moved point, on each coordinate. */
  varianceAt([x, y, z]: Vec3): number {
    const { covariance: c, centre } = this;
    const squaredLever = (x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2;
    return (c[21] + c[28] + c[35] + (2 / 3) * squaredLever * (c[0] + c[7] + c[14])) / 3;
  }

  private add(row: number[], residual: number, deviation: number): void {
    const weight = 1 / (deviation * deviation);
    for (let i = 0; i < 6; i++) {
      this.evidence[i] += weight * row[i] * residual;
      for (let j = 0; j < 6; j++) this.information[6 * i + j] += weight * row[i] * row[j];
    }
  }
}
