/** The points of an open mesh, to be fitted by one patch. */
export interface Samples {
  points: Float64Array;
  /** Where each lies in the unit square, by a map that is one-to-one. */
  uv: Float64Array;
  /** The lengths, in mm, that the square's sides along u and v stand for. */
  extents: readonly [u: number, v: number];
  /** Unit normals of the smoothed mesh. */
  normals: Float64Array;
  /** The area that each stands for. */
  weights: Float64Array;
  /** The size, in mm, of the finest detail that they can show. */
  resolution: number;
}
