// The tangents of the seams at a G¹ vertex are an affine image of a regular star. Taking away some of the part of that
// map which mirrors leaves it nearer a similarity, and so evens out the corners (as in Lipman, "Bounded distortion
// mapping spaces for triangular meshes").

import { Integers } from '../../../numerics/kernels/assembly/memory';
import {
  add,
  addScaled,
  cross,
  dot,
  scale,
  sub,
  unit,
  ZERO,
} from '../../../numerics/kernels/assembly/vectors';
import { indexFrom } from './g1-projection';
import { Net } from './net';

/** The cosines of 45° and 160°, between which a corner is left as it is. */
const SHARPEST: f32 = 0.707;
const FLATTEST: f32 = -0.94;
const SHARE: f32 = 0.4;

function tangentAt(net: Net, corner: i32, i: i32, j: i32): v128 {
  return sub(net.points[indexFrom(net, corner, i, j)], net.points[indexFrom(net, corner, 0, 0)]);
}

function isSkewed(net: Net, star: Integers, valence: i32): bool {
  for (let k = 0; k < valence; k++) {
    const cosine = dot(unit(tangentAt(net, star[k], 1, 0)), unit(tangentAt(net, star[k], 0, 1)));
    if (cosine > SHARPEST || cosine < FLATTEST) return true;
  }
  return false;
}

function shift(net: Net, corner: i32, i: i32, j: i32, move: v128): void {
  const at = indexFrom(net, corner, i, j);
  net.points[at] = add(net.points[at], move);
}

/** Opens the sharp corners at some vertices a little. Their seams must be joined afterwards. */
export function openCorners(net: Net, vertices: Integers, count: i32): void {
  for (let n = 0; n < count; n++) {
    const star = net.stars.from(net.starStarts[vertices[n]]);
    const valence = net.starStarts[vertices[n] + 1] - net.starStarts[vertices[n]];
    if (!isSkewed(net, star, valence)) continue;
    const turn: f32 = (2 * Mathf.PI) / f32(valence);
    let x = ZERO;
    let y = ZERO;
    for (let k = 0; k < valence; k++) {
      x = addScaled(x, tangentAt(net, star[k], 1, 0), (2 * Mathf.cos(turn * f32(k))) / f32(valence));
      y = addScaled(y, tangentAt(net, star[k], 1, 0), (2 * Mathf.sin(turn * f32(k))) / f32(valence));
    }
    const normal = unit(cross(x, y));
    const alongX = scale(sub(cross(y, normal), x), SHARE / 2);
    const alongY = cross(alongX, normal);
    for (let k = 0; k < valence; k++) {
      const leaving = addScaled(scale(alongX, Mathf.cos(turn * f32(k))), alongY, Mathf.sin(turn * f32(k)));
      const arriving = addScaled(
        scale(alongX, Mathf.cos(turn * f32(k + 1))),
        alongY,
        Mathf.sin(turn * f32(k + 1)),
      );
      for (let j = 0; j < 3; j++)
        for (let i = 0; i < 3; i++)
          shift(net, star[k], i, j, addScaled(scale(leaving, f32(min(i, 1))), arriving, f32(min(j, 1))));
    }
  }
}
