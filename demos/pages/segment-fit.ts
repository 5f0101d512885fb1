import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import {
  fromPolyData,
  toModelData,
  toPolyData,
  vtkSegmentSurfaceFilter,
  vtkSurfaceDistanceFilter,
  vtkVoxelBoundaryFilter,
} from 'anafit';
import type { Mesh, SegmentOptions, SplineSurface, SurfaceReport } from 'anafit/core';
import { runInWorker, type RunOptions } from 'anafit/worker';
import { dataArray } from '../../filters/common/poly-data.js';
import type { Target } from '../shell/study.js';

export interface Fitted {
  target: Target;
  polyData: vtkPolyData;
  mesh: Mesh;
  model: SplineSurface;
  report: SurfaceReport;
}

/** A target keeps its filter, so that the worker can redo only the stage that changed. */
const filters = new WeakMap<Target, vtkSegmentSurfaceFilter>();

export async function fitTarget(target: Target, options: SegmentOptions, run: RunOptions): Promise<Fitted> {
  const filter =
    filters.get(target) ??
    vtkSegmentSurfaceFilter.newInstance({ label: target.label, threshold: target.threshold });
  filters.set(target, filter);
  filter.setInputData(target.image);
  filter.set(options);
  const { outputs, report } = await runInWorker(filter, run);
  const model = outputs[1].getModel();
  for (const solid of model.solids) solid.name = target.name;
  return { target, polyData: outputs[0], mesh: fromPolyData(outputs[0]), model, report };
}

export async function boundaryOf(
  { image, label, threshold }: Pick<Target, 'image' | 'label' | 'threshold'>,
  cells: 'quads' | 'triangles',
  run: RunOptions,
): Promise<vtkPolyData> {
  const filter = vtkVoxelBoundaryFilter.newInstance({ label, threshold, cells });
  filter.setInputData(image);
  return (await runInWorker(filter, run)).outputs[0];
}

/** The surface with scalars: how far the voxel boundary lies from it, or its mean curvature. */
export async function colouredBy(
  quantity: 'distance' | 'curvature',
  { target, polyData, model }: Fitted,
  run: RunOptions,
): Promise<vtkPolyData> {
  const filter = vtkSurfaceDistanceFilter.newInstance();
  filter.setInputData(quantity === 'distance' ? await boundaryOf(target, 'triangles', run) : polyData, 0);
  filter.setInputData(toModelData(model), 1);
  const [measured] = (await runInWorker(filter, run)).outputs;
  const [points, normals, distances, curvatures] = ['foot', 'footNormal', 'distance', 'curvatures'].map(
    (name) => measured.getPointData().getArrayByName(name)?.getData() as Float64Array,
  );
  const coloured = toPolyData({ ...fromPolyData(measured), points, normals });
  const values =
    quantity === 'distance'
      ? distances
      : distances.map((_, i) => (curvatures[2 * i] + curvatures[2 * i + 1]) / 2);
  coloured.getPointData().setScalars(dataArray(quantity, values));
  return coloured;
}
