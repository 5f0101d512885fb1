import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import type { SurfaceFit } from '../../src/spline/report.js';
import { vtkSplineSurface } from '../SplineSurface/index.js';
import { toPolyData } from './poly-data.js';

export type SurfaceOutputs = [mesh: vtkPolyData, model: vtkSplineSurface];

export function surfaceOutputs<Report>({
  mesh,
  model,
  report,
}: Omit<SurfaceFit, 'report'> & { report: Report }): { outputs: SurfaceOutputs; report: Report } {
  return { outputs: [toPolyData(mesh), vtkSplineSurface.newInstance({ model })], report };
}
