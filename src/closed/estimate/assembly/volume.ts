import { Surface } from '../../../mesh/assembly/surface';
import { addScaled, clamp, cross, dot, square, sub } from '../../../numerics/kernels/assembly/vectors';

/**
 * Moves one shell along its normals, by Newton's step towards a volume but at most `farthest`. Returns the area that it
 * had. The shell is a range of the surface's vertices and corners.
 */
export function offsetToVolume(
  surface: Surface,
  firstVertex: i32,
  endVertex: i32,
  firstCorner: i32,
  endCorner: i32,
  volume: f64,
  farthest: f32,
): f64 {
  const points = surface.points;
  const triangles = surface.triangles;
  let area: f64 = 0;
  let missing = volume;
  for (let h = firstCorner; h < endCorner; h += 3) {
    const a = points[triangles[h]];
    const twice = cross(sub(points[triangles[h + 1]], a), sub(points[triangles[h + 2]], a));
    area += sqrt(square(twice)) / 2;
    missing -= dot(twice, sub(a, points[firstVertex])) / 6;
  }
  const offset = clamp(f32(missing / area), -farthest, farthest);
  for (let v = firstVertex; v < endVertex; v++) points[v] = addScaled(points[v], surface.normals[v], offset);
  return area;
}
