import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import {
  fromPolyData,
  toModelData,
  toPolyData,
  vtkSolidSeparationFilter,
  vtkSegmentSurfaceFilter,
  vtkSurfaceFieldsFilter,
  vtkVoxelBoundaryFilter,
} from 'anafit';
import type { Mesh, SegmentOptions, SplineSurface, SurfaceField, SurfaceReport } from 'anafit/core';
import { runInWorker, type RunOptions } from 'anafit/worker';
import { resolutionOf } from '../../src/closed/neighbours/segments.js';
import { mergeSurfaces, splitIntoStructures } from '../../src/spline/surface.js';
import { meshSurface } from '../../src/spline/tessellate.js';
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
  for (const solid of model.solids) Object.assign(solid, { name: target.name, color: target.color });
  return { target, polyData: outputs[0], mesh: fromPolyData(outputs[0]), model, report };
}

/** The fits again, with solids that share their walls and do not overlap. */
export async function separated(
  fits: Fitted[],
  run: RunOptions,
): Promise<{ fits: Fitted[]; warnings: string[] }> {
  const filter = vtkSolidSeparationFilter.newInstance({
    resolution: resolutionOf(fits.map(({ report }) => report)),
  });
  filter.setInputData(toModelData(mergeSurfaces(fits.map(({ model }) => model))));
  const { outputs, warnings } = await runInWorker(filter, run);
  const moved = splitIntoStructures(outputs[1].getModel()).map((model, k) => {
    const mesh = meshSurface(model);
    return { ...fits[k], model, mesh, polyData: toPolyData(mesh) };
  });
  return { fits: moved, warnings };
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

/** Each field of a fit is computed when it is first shown, and kept for as long as the fit. */
const coloured = new WeakMap<Fitted, Partial<Record<SurfaceField, vtkPolyData>>>();

/** The surface with one field as its scalars. */
export async function colouredBy(field: SurfaceField, fit: Fitted, run: RunOptions): Promise<vtkPolyData> {
  const known = coloured.get(fit) ?? {};
  coloured.set(fit, known);
  return (known[field] ??= await withFields(fit, [field], run));
}

/** The surface with some fields as point data, or by default with all. */
export async function withFields(
  { target, model }: Fitted,
  fields?: SurfaceField[],
  run?: RunOptions,
): Promise<vtkPolyData> {
  const filter = vtkSurfaceFieldsFilter.newInstance({
    fields,
    label: target.label,
    threshold: target.threshold,
  });
  filter.setInputData(toModelData(model), 0);
  if (fields?.includes('distance') ?? true) filter.setInputData(target.image, 1);
  return (await runInWorker(filter, run)).outputs[0];
}
