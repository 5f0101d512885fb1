// Lengths are in voxels.

import { NearestPoint } from '../../../mesh/assembly/nearest-points';
import { TriangleTree } from '../../../mesh/assembly/triangle-tree';
import { Floats, Integers } from '../../../numerics/kernels/assembly/memory';
import {
  addScaled,
  clamp,
  cross,
  dot,
  greater,
  lesser,
  scale,
  sub,
  unit,
  ZERO,
} from '../../../numerics/kernels/assembly/vectors';
import { Net } from '../../fit/assembly/net';

/** Sheets that face each other are one wall if they are nearer than the first, and are not from the second on. */
const WALL: f32 = 0.8;
const NO_WALL: f32 = 1.2;
/** A wall that is open by no more than this beyond the gap is left so. */
const SLACK: f32 = 0.12;
const LONGEST_STEP: f32 = 0.5;
/** Beside a sharp edge, the normal does not tell the side. A point must lie over the surface by this cosine. */
const SQUARELY: f32 = 0.7;
/** A part gives way freely if it is as thick as the first, and hardly at all once it is as thin as the second. */
const THICK: f32 = 1;
const THIN: f32 = 0.45;
const LEAST_MOBILITY: f32 = 0.05;

function mobilityAt(own: NearestPoint, place: v128, normal: v128): f32 {
  const thickness = THICK / 2 - own.find(addScaled(place, normal, -THICK / 2), THICK);
  return clamp((thickness - THIN) / (THICK - THIN), LEAST_MOBILITY, 1);
}

/**
 * Moves some patches, by a share of the way, to a gap from a neighbour: out of it, and with `isDrawn` also up to it where
 * they share a wall. Without that, only a patch that is nearer than `least` moves. `own` holds those patches and their
 * surroundings. Writes how near each was, and whether it moved. The seams must be joined afterwards.
 */
export function giveWay(
  net: Net,
  patches: Integers,
  count: i32,
  own: TriangleTree,
  neighbour: TriangleTree,
  reach: f32,
  gap: f32,
  least: f32,
  share: f32,
  isDrawn: bool,
  gaps: Floats,
  hasMoved: Integers,
): void {
  const onOwn = NearestPoint.on(own);
  const onNeighbour = NearestPoint.on(neighbour);
  const other = neighbour.surface;
  const moves = net.places;
  for (let k = 0; k < count; k++) {
    const patch = patches[k];
    gaps[k] = Infinity;
    let pull: f32 = 0;
    net.sample(patch);
    for (let i = 0, samples = net.sampleCountOf(patch); i < samples; i++) {
      const place = net.places[i];
      let distance = onNeighbour.find(place, reach);
      moves[i] = ZERO;
      if (distance == Infinity || abs(dot(sub(place, other.foot), other.normal)) < SQUARELY * abs(distance))
        continue;
      // Where the neighbour is concave, its triangles reach further than it does.
      distance += lesser(other.rise, 0);
      gaps[k] = lesser(gaps[k], distance);
      if (distance >= gap && !isDrawn) continue;
      const normal = unit(cross(net.alongU[i], net.alongV[i]));
      const wall =
        clamp(-2 * dot(normal, other.normal) - 0.5, 0, 1) *
        clamp((NO_WALL - distance) / (NO_WALL - WALL), 0, 1);
      pull = greater(pull, wall * (distance - gap));
      // Drawing towards a neighbour's edge would bunch the samples there, so that is done along their own normals.
      moves[i] =
        distance < gap
          ? scale(
              other.normal,
              share * mobilityAt(onOwn, place, normal) * lesser(gap - distance, LONGEST_STEP),
            )
          : scale(normal, share * wall * (distance - gap));
    }
    hasMoved[k] = i32(gaps[k] < least || pull > SLACK);
    if (hasMoved[k]) net.nudge(patch, moves);
  }
}
