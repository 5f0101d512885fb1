import type { CurveIndex } from '../../src/curves/match/curve-index.js';
import { defineModelData } from '../common/model-data.js';

/** Carries an indexed library of curves through a pipeline. */
export const vtkCurveIndex = defineModelData<CurveIndex>('vtkCurveIndex', 'curve-index');
export type vtkCurveIndex = ReturnType<typeof vtkCurveIndex.newInstance>;
