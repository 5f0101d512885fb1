import { dot } from '../numerics/vector.js';
import { nextCorner, triangulate, type Mesh } from './mesh.js';
import { joinLines, type Polylines } from './polylines.js';

/** The outlines in which a plane meets a mesh. Those of a closed mesh are closed, and anticlockwise about the normal. */
export function cutMesh(mesh: Mesh, origin: ArrayLike<number>, normal: ArrayLike<number>): Polylines {
  const { points, triangles } = triangulate(mesh);
  const count = points.length / 3;
  const offset = dot(origin, normal);
  const heights = new Float64Array(count);
  for (let i = 0; i < count; i++)
    heights[i] =
      normal[0] * points[3 * i] + normal[1] * points[3 * i + 1] + normal[2] * points[3 * i + 2] - offset;

  // A crossed edge is known by its lower and upper point. Each triangle leads from one such edge to another.
  const nextEdge = new Map<number, number>();
  for (let t = 0; t < triangles.length; t += 3) {
    let [falling, rising] = [-1, -1];
    for (let corner = t; corner < t + 3; corner++) {
      const from = triangles[corner];
      const to = triangles[nextCorner(corner)];
      if (heights[from] > 0 && heights[to] <= 0) falling = to * count + from;
      if (heights[from] <= 0 && heights[to] > 0) rising = from * count + to;
    }
    if (falling >= 0) nextEdge.set(falling, rising);
  }

  const reached = new Set(nextEdge.values());
  const firsts = [...nextEdge.keys()].sort((a, b) => Number(reached.has(a)) - Number(reached.has(b)));
  const lines: number[][] = [];
  for (const first of firsts) {
    if (!nextEdge.has(first)) continue;
    const line: number[] = [];
    for (let edge: number | undefined = first; edge !== undefined;) {
      const [lower, upper] = [Math.floor(edge / count), edge % count];
      const share = heights[lower] / (heights[lower] - heights[upper]);
      for (let axis = 0; axis < 3; axis++)
        line.push(points[3 * lower + axis] + share * (points[3 * upper + axis] - points[3 * lower + axis]));
      const next = nextEdge.get(edge);
      nextEdge.delete(edge);
      edge = next;
    }
    lines.push(line);
  }
  return joinLines(lines);
}
