import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import type { SubjectInput } from '../../src/shape/subject.js';
import type { vtkSplineSurface } from '../SplineSurface/index.js';
import { fromImageData } from './image-data.js';
import { fromPolyData, pointsOf } from './poly-data.js';

/** One person's anatomy: a mask, a mesh, points or a fit. */
export type SubjectData = vtkImageData | vtkPolyData | vtkSplineSurface;
export const SUBJECT_CLASSES = ['vtkImageData', 'vtkPolyData', 'vtkSplineSurface'];
export const TEMPLATE_CLASSES = ['vtkSplineSurface', 'vtkShapeModel'];

export function subjectOf(data: SubjectData): SubjectInput {
  if (data.isA('vtkImageData')) return fromImageData(data as vtkImageData);
  if (data.isA('vtkSplineSurface')) return (data as vtkSplineSurface).getModel();
  const polyData = data as vtkPolyData;
  return polyData.getNumberOfPolys() + polyData.getNumberOfStrips() > 0
    ? fromPolyData(polyData)
    : { points: pointsOf(polyData) };
}
