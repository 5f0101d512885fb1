import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import type { SurfaceFit } from '../../src/spline/report.js';
import { vtkSplineSurface } from '../SplineSurface/index.js';
import { toPolyData } from './poly-data.js';

export type SurfaceOutputs = [mesh: vtkPolyData, model: vtkSplineSurface];

export const ESTIMATE_OPTIONS = {
  label: true,
  threshold: true,
  smallestPiece: true,
  tunnelWidth: true,
  noise: true,
  upsampling: true,
  amongNeighbours: true,
} as const;

export const FIT_OPTIONS = {
  tolerance: true,
  spans: true,
  stiffness: true,
  twistStiffness: true,
  chordError: true,
} as const;

export function surfaceOutputs<Report>({
  mesh,
  model,
  report,
}: Omit<SurfaceFit, 'report'> & { report: Report }): { outputs: SurfaceOutputs; report: Report } {
  return { outputs: [toPolyData(mesh), vtkSplineSurface.newInstance({ model })], report };
}
