import type { SplineCurves } from '../../src/curves/curve.js';
import { defineModelData } from '../common/model-data.js';

/** Carries spline curves through a pipeline. */
export const vtkSplineCurves = defineModelData<SplineCurves>('vtkSplineCurves', 'spline-curves');
export type vtkSplineCurves = ReturnType<typeof vtkSplineCurves.newInstance>;
