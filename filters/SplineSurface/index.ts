import type { SplineSurface } from '../../src/spline/surface.js';
import { defineModelData } from '../common/model-data.js';

/** Carries a B-spline or Bézier surface through a pipeline. */
export const vtkSplineSurface = defineModelData<SplineSurface>('vtkSplineSurface', 'spline-surface');
export type vtkSplineSurface = ReturnType<typeof vtkSplineSurface.newInstance>;
