// Moves of each vertex towards the centre of its neighbours.

import { copyOf, release, stackTop } from '../../../numerics/kernels/assembly/memory';
import { addScaled, tangential } from '../../../numerics/kernels/assembly/vectors';
import { Fairing } from './fairing';

/** A part that holds the topology is one voxel thin, and would vanish. It moves by `thinShare` instead. */
export function smoothVertices(fairing: Fairing, share: f32, thinShare: f32): void {
  const surface = fairing.curvature.surface;
  const mark = stackTop();
  const before = copyOf<v128>(surface.points, surface.vertexCount);
  for (let v = 0; v < surface.vertexCount; v++) {
    const isThin = (fairing.isCertain[2 * v] | fairing.isCertain[2 * v + 1]) != 0;
    surface.points[v] = addScaled(
      before[v],
      fairing.curvature.umbrella(before, v),
      isThin ? thinShare : share,
    );
  }
  release(mark);
}

/** Evens out the triangles, along the surface only. */
export function slideVertices(fairing: Fairing): void {
  const surface = fairing.curvature.surface;
  const mark = stackTop();
  const before = copyOf<v128>(surface.points, surface.vertexCount);
  surface.updateNormals();
  for (let v = 0; v < surface.vertexCount; v++)
    surface.points[v] = addScaled(
      before[v],
      tangential(fairing.curvature.umbrella(before, v), surface.normals[v]),
      0.5,
    );
  release(mark);
}
