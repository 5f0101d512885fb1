import type { ShapeModel } from '../../src/shape/shape-model.js';
import { defineModelData } from '../common/model-data.js';

/** Carries a cohort's mean and modes through a pipeline. */
export const vtkShapeModel = defineModelData<ShapeModel>('vtkShapeModel', 'shape-model');
export type vtkShapeModel = ReturnType<typeof vtkShapeModel.newInstance>;
