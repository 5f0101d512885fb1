import type { Model } from '../../src/model.js';
import { vtkRadialBasisFunction } from '../RadialBasisFunction/index.js';
import { vtkSplineSurface } from '../SplineSurface/index.js';
import type { vtkModelData } from './model-data.js';

/** The vtk.js data object for a model of any kind, such as one that was loaded. */
export function toModelData(model: Model): vtkModelData {
  switch (model.kind) {
    case 'spline-surface':
      return vtkSplineSurface.newInstance({ model });
    case 'implicit-surface':
      return vtkRadialBasisFunction.newInstance({ model });
  }
}
