import type { Chart, Layout } from '../../mesh/layout.js';

/** Points of a boundary, to be fitted. */
export interface Samples {
  points: Float64Array;
  /** The same points with the staircase smoothed away, where the first fit starts. */
  smoothPoints: Float64Array;
  /** Unit normals of the smoothed boundary. */
  normals: Float64Array;
  /**
   * A mask says only that the surface passes between two voxel centres. For samples from one, this is the
   * vector from each sample to either of its centres.
   */
  slack?: Float64Array;
  /** How much each sample counts, before its slack is considered. */
  weights: Float64Array;
  /** The size, in mm, of the finest detail that the samples can show. */
  resolution: number;
  /** The volume that a closed surface must keep; negative for a cavity. */
  volume?: number;
}

/** One connected surface, mapped one-to-one onto a layout and ready to be fitted. */
export interface ChartedShell {
  layout: Layout;
  chart: Chart;
  samples: Samples;
  /** The same surface on a layout of more patches, for when this one does not serve. */
  alternative?: () => ChartedShell;
}

/** How far along a unit normal a sample's interval reaches. */
export function slackAlong(
  slack: Float64Array,
  sample: number,
  normals: Float64Array,
  normal: number,
): number {
  const s = 3 * sample;
  const n = 3 * normal;
  return Math.abs(slack[s] * normals[n] + slack[s + 1] * normals[n + 1] + slack[s + 2] * normals[n + 2]);
}

/** In the unit of `relativeMisses`. A part of the boundary that is further off is not in the surface at all. */
export const LOST = 4;

/** Each sample's distance in voxels along its normal, or in tolerances if those are longer. */
export function relativeMisses(
  { slack, resolution, normals }: Samples,
  distances: Float64Array,
  tolerance = 0,
): Float64Array {
  const least = Math.max(tolerance, resolution);
  return distances.map(
    (distance, i) => distance / Math.max(least, slack ? 2 * slackAlong(slack, i, normals, i) : 0),
  );
}
