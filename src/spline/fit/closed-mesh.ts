import { AnafitError } from '../../errors.js';
import { enclosedVolume, triangulate, type Mesh } from '../../mesh/mesh.js';
import { orientByNesting } from '../../mesh/nesting.js';
import { splitIntoPieces } from '../../mesh/pieces.js';
import { repairMesh } from '../../mesh/repair.js';
import { describePoint, findTwins } from '../../mesh/topology.js';
import { diameterOf } from '../../numerics/vector.js';
import type { ProgressOptions } from '../../progress.js';
import { checkFitOptions, planFit, solveFit, type Charted, type FitOptions, type SurfaceFit } from './fit.js';
import { chartShells } from './shell.js';

/** Rounding to this share of a shell's size hides the noise that moving or scaling it leaves in the last digits. */
const OWN_FRAME_STEP = 2 ** -24;
/** A shell that encloses less than this share of its size cubed is two sheets back to back. */
const LEAST_VOLUME_SHARE = 1e-9;

/** Fits a closed spline surface to each piece of a closed mesh. */
export function fitClosedMesh(mesh: Mesh, options: FitOptions = {}): SurfaceFit {
  checkFitOptions(options);
  return solveFit(planFit(chartClosedMesh(mesh, options), options), options);
}

export function chartClosedMesh(input: Mesh, { onProgress }: ProgressOptions): Charted {
  const start = performance.now();
  const { mesh: repaired, warnings } = repairMesh(input);
  const mesh = triangulate(repaired);
  const border = findTwins(mesh).indexOf(-1);
  if (border >= 0) {
    const place = describePoint(mesh.points, mesh.triangles[border]);
    throw new AnafitError(
      'INVALID_MESH',
      `The mesh is open at ${place}. Close it, or give four anchors to fit one open patch.`,
    );
  }

  const pieces = splitIntoPieces(mesh);
  orientByNesting(pieces);
  const shells = pieces.map(({ points, triangles }) => {
    const size = diameterOf(points);
    const volume = enclosedVolume({ points, triangles });
    if (!(Math.abs(volume) > LEAST_VOLUME_SHARE * size ** 3)) {
      throw new AnafitError(
        'INVALID_MESH',
        `The piece of the mesh at ${describePoint(points, 0)} encloses no volume.`,
      );
    }
    const ownPoints = points.map(
      (value, i) => Math.round((value - points[i % 3]) / size / OWN_FRAME_STEP) * OWN_FRAME_STEP,
    );
    return { points, triangles, ownPoints, volume };
  });
  return {
    ...chartShells(shells, onProgress),
    warnings,
    milliseconds: performance.now() - start,
  };
}
