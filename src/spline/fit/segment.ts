import { enclosedVolume } from '../../mesh/mesh.js';
import type { Piece } from '../../mesh/pieces.js';
import { gather } from '../../numerics/arrays.js';
import { scale, type Vec3 } from '../../numerics/vector.js';
import type { ProgressOptions } from '../../progress.js';
import type { BoundaryTriangles } from '../../volume/boundary-triangles.js';
import { cleanMask, describeCleaning, type CleaningOptions } from '../../volume/clean.js';
import { signedVoxelVolume, stepsOf, toIndices, toWorld, type Grid, type Volume } from '../../volume/grid.js';
import { selectMask, type Mask, type SelectionOptions } from '../../volume/mask.js';
import { checkFitOptions, planFit, solveFit, type Charted, type FitOptions, type SurfaceFit } from './fit.js';
import { chartShells, type Shell } from './shell.js';

export interface SegmentOptions extends SelectionOptions, CleaningOptions, FitOptions {}

/** Fits a closed spline surface to each piece of one label of an image, or of what lies above a threshold. */
export function fitSegment(volume: Volume, options: SegmentOptions = {}): SurfaceFit {
  checkFitOptions(options);
  return solveFit(planFit(chartSegment(volume, options), options), options);
}

export function chartSegment(
  volume: Volume,
  options: SelectionOptions & CleaningOptions & ProgressOptions,
): Charted {
  const start = performance.now();
  const mask = selectMask(volume, options);
  const { boundary, pieces, cleaning } = cleanMask({ ...mask, ...ownFrame(mask) }, options);
  const shells = pieces.map((piece) => shellOf(piece, boundary, mask));
  return {
    ...chartShells(shells, options.onProgress),
    label: mask.label,
    cleaning,
    warnings: describeCleaning(cleaning),
    milliseconds: performance.now() - start,
  };
}

/** The grid with its position, turn and size taken away. Its handedness and the shape of its voxels stay. */
function ownFrame(grid: Grid): Omit<Grid, 'size'> {
  const largest = Math.max(...grid.spacing.map(Math.abs));
  return {
    origin: [0, 0, 0],
    spacing: grid.spacing.map((side) => Number((Math.abs(side) / largest).toPrecision(5))) as Vec3,
    direction: [1, 0, 0, 0, 1, 0, 0, 0, Math.sign(signedVoxelVolume(grid))],
  };
}

function shellOf(piece: Piece, boundary: BoundaryTriangles, mask: Mask): Shell {
  const points = toWorld(mask, toIndices({ ...mask, ...ownFrame(mask) }, piece.points));
  const voxelVolume = Math.abs(signedVoxelVolume(mask));
  const axes = gather(boundary.axes, piece.source, 1);
  // Grey values place the boundary within its interval, which leaves about half the doubt.
  const reaches = stepsOf(mask).map((step) => scale(step, mask.grey ? 1 / 4 : 1 / 2));
  const slack = points.map((_, i) => reaches[axes[(i / 3) | 0]][i % 3]);

  // Each run of inside voxels along i starts and ends at a vertex.
  let voxelCount = 0;
  for (const vertex of piece.source) {
    const voxel = boundary.voxels[vertex];
    if (boundary.axes[vertex] === 0) voxelCount += mask.data[voxel] ? voxel : -voxel;
  }
  const { triangles } = piece;
  const volume = mask.grey ? enclosedVolume({ points, triangles }) : voxelCount * voxelVolume;
  return {
    points,
    triangles,
    ownPoints: piece.points,
    volume,
    voxels: { size: Math.cbrt(voxelVolume), slack },
  };
}
