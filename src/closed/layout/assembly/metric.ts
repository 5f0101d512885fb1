import { Floats, Vectors } from '../../../numerics/kernels/assembly/memory';
import { square, sub } from '../../../numerics/kernels/assembly/vectors';

/**
 * Vertices on a surface, with lengths measured in position and normal together, so that an edge of length 1 is shorter
 * across a tube than along it (Lévy and Bonneel, "Variational anisotropic surface meshing with Voronoi parallel linear
 * enumeration").
 */
@unmanaged
export class Metric {
  points: Vectors;
  normals: Vectors;
  /** The distance that has length 1 at each vertex. */
  sizes: Floats;
  /** The change of the unit normal that has length 1. */
  turn: f32;

  squaredLength(a: i32, b: i32): f32 {
    const along = square(sub(this.points[a], this.points[b])) / (this.sizes[a] * this.sizes[b]);
    return along + square(sub(this.normals[a], this.normals[b])) / (this.turn * this.turn);
  }
}
