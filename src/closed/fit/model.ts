import { sum } from '../../numerics/statistics.js';
import { seamsOf, type Patch, type SplineSurface } from '../../spline/surface.js';
import { toWorld } from '../../volume/grid.js';
import type { Frame } from '../estimate/evidence.js';
import type { Net } from './net.js';
import { controlPointsAlong, knotsFor } from './operators.js';

/** A net as patches in millimetres, with no solids yet. Patches with as many spans share their knots. */
export function toModel(net: Net, frame: Frame): SplineSurface {
  const { spans, across } = net.shape;
  const points = toWorld(frame, net.workspace.readVectors(net.points, net.pointCount));
  const knots: Float64Array[] = [];
  const patches = Array.from({ length: net.patchCount }, (_, p): Patch => {
    const [knotsU, knotsV] = [spans[2 * p], spans[2 * p + 1]].map(
      (count) => (knots[count] ??= knotsFor(count)),
    );
    return {
      degree: [3, 3],
      knotsU,
      knotsV,
      controlPoints: points.slice(3 * net.firstPoint[p], 3 * net.firstPoint[p + 1]),
    };
  });
  return { kind: 'spline-surface', patches, seams: seamsOf(across), solids: [] };
}

/** Each patch has its inner control points and half of those on its sides. */
export function countControlPoints({ shape: { spans }, stars }: Net): number {
  const inner = spans.map((count) => controlPointsAlong(count) - 2);
  return stars.start.length - 1 + sum(inner.map((count, k) => count + (k & 1) * count * inner[k ^ 1]));
}
