import { vertexNormals, type Mesh } from '../mesh/mesh.js';
import { tessellate, type TessellationOptions } from '../spline/tessellate.js';
import { checkScores, modesAt, type ShapeModel } from './shape-model.js';
import { combine } from './statistics.js';

/** Meshes of a shape model that all have the same triangles, so that a new one is only a sum. */
export class ShapeMesher {
  /** At each point, the cohort's RMS distance from the mean, in mm. */
  readonly variation: Float64Array;
  private readonly model: ShapeModel;
  private readonly mean: Mesh;
  private readonly modes: Float64Array[];

  constructor(model: ShapeModel, options: TessellationOptions = {}) {
    const { points, triangles, chart } = tessellate(model.mean, options);
    this.model = model;
    this.mean = { points, triangles };
    this.modes = modesAt(model, chart);
    const variances = new Float64Array(points.length / 3);
    for (const mode of this.modes)
      for (let k = 0; k < mode.length; k++) variances[(k / 3) | 0] += mode[k] ** 2;
    this.variation = variances.map(Math.sqrt);
  }

  /** As `shapeFromScores`. */
  meshAt(scores: ArrayLike<number> = []): Mesh {
    checkScores(this.model, scores);
    const mesh = {
      points: combine(this.modes, scores, this.mean.points.slice()),
      triangles: this.mean.triangles.slice(),
    };
    return { ...mesh, normals: vertexNormals(mesh) };
  }
}
