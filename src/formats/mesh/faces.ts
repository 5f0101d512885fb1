import { checkCoordinates } from '../../checks.js';
import { checkMesh, type Mesh } from '../../mesh/mesh.js';
import { add, cross, dot, lengthsOf, pointAt, subtract, type Vec3 } from '../../numerics/vector.js';
import type { Space } from '../space.js';
import type { PointTable } from '../table/points.js';

/** A mesh or bare points as a file holds them, with the frame that the file states. */
export type GeometryFile = ({ mesh: Mesh } | { table: PointTable }) & { space?: Space };

/** Collects faces with any number of corners. */
export class FaceList {
  private readonly triangles: number[] = [];
  private readonly quads: number[] = [];
  private readonly polygons: number[][] = [];

  add(corners: number[]): void {
    if (corners.length === 3) this.triangles.push(corners[0], corners[1], corners[2]);
    else if (corners.length === 4) this.quads.push(corners[0], corners[1], corners[2], corners[3]);
    else if (corners.length > 4) this.polygons.push(corners);
  }

  /** Without faces, they are a point cloud. The normals count only there, and only if each point has one. */
  toGeometry(points: Float64Array, normals: ArrayLike<number>): GeometryFile {
    if (points.length === 0 || this.triangles.length + this.quads.length + this.polygons.length > 0)
      return { mesh: this.toMesh(points) };
    checkCoordinates('The file', points);
    const hasNormals = normals.length === points.length && lengthsOf(normals).every((length) => length > 0);
    return { table: { points, ...(hasNormals && { normals: Float64Array.from(normals) }) } };
  }

  toMesh(points: Float64Array): Mesh {
    const triangles = Uint32Array.from(
      this.triangles.concat(this.polygons.flatMap((polygon) => clipEars(points, polygon))),
    );
    const mesh = { points, triangles, quads: Uint32Array.from(this.quads) };
    checkMesh(mesh);
    return mesh;
  }
}

/** Triangles that cover a polygon, which may be concave. */
function clipEars(points: Float64Array, polygon: number[]): number[] {
  const at = (corner: number): Vec3 => subtract(pointAt(points, corner), pointAt(points, polygon[0]));
  const normal = polygon.map((corner, k) => cross(at(polygon.at(k - 1) ?? 0), at(corner))).reduce(add);
  const turn = (a: number, b: number, c: number): number =>
    dot(normal, cross(subtract(at(b), at(a)), subtract(at(c), at(a))));
  const left = [...polygon];
  const earAt = (k: number): number[] => [
    left[(k + left.length - 1) % left.length],
    left[k],
    left[(k + 1) % left.length],
  ];
  const isEar = (_: number, k: number): boolean => {
    const [a, b, c] = earAt(k);
    const holds = (p: number): boolean =>
      p !== a && p !== b && p !== c && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0;
    return turn(a, b, c) > 0 && !left.some(holds);
  };
  const triangles: number[] = [];
  while (left.length > 2) {
    const ear = Math.max(0, left.findIndex(isEar));
    triangles.push(...earAt(ear));
    left.splice(ear, 1);
  }
  return triangles;
}
