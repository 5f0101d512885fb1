import { Floats, Integers, List } from '../../../numerics/kernels/assembly/memory';

/**
 * Writes the point of a mesh that lies at each node of a grid over one face of a box, with four numbers to a point, and
 * the nearest vertex there. `places` has each vertex's u and v. A node that no triangle covers keeps its vertex of -1.
 */
export function rasterizeFace(
  points: List<f64>,
  triangles: Integers,
  cornerCount: i32,
  faceOf: Integers,
  face: i32,
  places: List<f64>,
  us: Floats,
  width: i32,
  vs: Floats,
  height: i32,
  samples: Floats,
  vertices: Integers,
): void {
  for (let t = 0; t < cornerCount; t += 3) {
    const a = triangles[t];
    const b = triangles[t + 1];
    const c = triangles[t + 2];
    const u = places[2 * a];
    const v = places[2 * a + 1];
    const bu = places[2 * b] - u;
    const bv = places[2 * b + 1] - v;
    const cu = places[2 * c] - u;
    const cv = places[2 * c + 1] - v;
    const area = bu * cv - bv * cu;
    if (!(area > 0)) continue;
    // A triangle with no corner on this face may have been unfolded round the wrong side of the box's corner.
    const isSure = faceOf[a] == face || faceOf[b] == face || faceOf[c] == face;
    for (let j = firstNode(v, bv, cv, height), lastJ = lastNode(v, bv, cv, height); j <= lastJ; j++) {
      for (let i = firstNode(u, bu, cu, width), lastI = lastNode(u, bu, cu, width); i <= lastI; i++) {
        const at = j * width + i;
        const wb = ((us[i] - u) * cv - (vs[j] - v) * cu) / area;
        const wc = (bu * (vs[j] - v) - bv * (us[i] - u)) / area;
        const wa = 1 - wb - wc;
        if (wa < 0 || wb < 0 || wc < 0 || (!isSure && vertices[at] >= 0)) continue;
        for (let k = 0; k < 3; k++)
          samples[4 * at + k] = f32(wa * points[3 * a + k] + wb * points[3 * b + k] + wc * points[3 * c + k]);
        vertices[at] = wa > wb && wa > wc ? a : wb > wc ? b : c;
      }
    }
  }
}

// The nodes are only nearly evenly spaced, so one more is tried at each end.

function firstNode(start: f64, b: f64, c: f64, count: i32): i32 {
  return max(0, i32(floor((start + min(0, min(b, c))) * count)) - 1);
}

function lastNode(start: f64, b: f64, c: f64, count: i32): i32 {
  return min(count - 1, i32(floor((start + max(0, max(b, c))) * count)) + 1);
}
