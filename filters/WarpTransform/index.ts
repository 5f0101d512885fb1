import type vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray.js';
import type vtkPoints from '@kitware/vtk.js/Common/Core/Points.js';
import { AnafitError } from '../../src/errors.js';
import { pointAt, type Vec3 } from '../../src/numerics/vector.js';
import { warpGeometry } from '../../src/warp/geometry.js';
import { warpPoints, type Warp } from '../../src/warp/warp.js';
import { defineModelData, type vtkModelData } from '../common/model-data.js';

type Numbers = { [index: number]: number };
type Attribute = vtkDataArray | null | undefined;

/** What vtk.js's `vtkTransformPolyDataFilter` asks of a transform. */
export interface NonLinearTransform {
  transformPoint(point: ArrayLike<number>, out?: Numbers): Vec3;
  transformPoints<Out extends Numbers>(points: ArrayLike<number>, out: Out): Out;
  transformPointsNormalsVectors(
    points: vtkPoints,
    outPoints: vtkPoints,
    normals: Attribute,
    outNormals: Attribute,
    vectors: Attribute,
    outVectors: Attribute,
  ): void;
  /** These two refuse: a warp turns a vector differently at each place, and vtk.js gives cells' vectors none. */
  transformNormals(): never;
  transformVectors(): never;
  /** The same the other way. It follows later changes of the model. */
  getInverse(): NonLinearTransform;
}

function transformOf(data: vtkModelData<Warp>, inverse: boolean): NonLinearTransform {
  const refuse = (): never => {
    throw new AnafitError(
      'INVALID_INPUT',
      "A warp cannot turn cells' normals or vectors here. Use a vtkWarpPolyDataFilter.",
    );
  };
  return {
    transformPoint(point, out = []) {
      const moved = pointAt(warpPoints(data.getModel(), pointAt(point, 0), { inverse }), 0);
      Object.assign(out, moved);
      return moved;
    },
    transformPoints(points, out) {
      warpPoints(data.getModel(), points, { inverse }).forEach((value, k) => (out[k] = value));
      return out;
    },
    transformPointsNormalsVectors(points, outPoints, normals, outNormals, vectors, outVectors) {
      const moved = warpGeometry(
        data.getModel(),
        { points: points.getData(), normals: normals?.getData(), vectors: vectors?.getData() },
        { inverse },
      );
      for (const [values, out] of [
        [moved.points, outPoints],
        [moved.normals, outNormals],
        [moved.vectors, outVectors],
      ] as const) {
        if (values && out) (out.getData() as Float64Array).set(values);
        out?.modified();
      }
    },
    transformNormals: refuse,
    transformVectors: refuse,
    getInverse: () => transformOf(data, !inverse),
  };
}

/** Carries a warp through a pipeline, and is a transform for vtk.js's `vtkTransformPolyDataFilter`. */
export const vtkWarpTransform = defineModelData<Warp, NonLinearTransform>(
  'vtkWarpTransform',
  'warp',
  (data) => transformOf(data, false),
);
export type vtkWarpTransform = ReturnType<typeof vtkWarpTransform.newInstance>;
