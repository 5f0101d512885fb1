// vtk.js ships no typings for its polyline and spline widgets. These are the parts in use.

import type { vtkSubscription } from '@kitware/vtk.js/interfaces.js';
import type { vtkAbstractWidget } from '@kitware/vtk.js/Widgets/Core/AbstractWidget.js';
import type { vtkAbstractWidgetFactory } from '@kitware/vtk.js/Widgets/Core/AbstractWidgetFactory.js';
import type { Vec3 } from '../../src/numerics/vector.js';

export interface Handle {
  getOrigin(): Vec3;
  getActive(): boolean;
  set(values: { origin?: Vec3; scale1?: number; color?: number; manipulator?: object }): void;
}

export interface HandleState {
  addHandle(): Handle;
  getHandleList(): Handle[];
  clearHandleList(): void;
}

export type HandleWidget = vtkAbstractWidget & {
  onInteractionEvent(callback: () => void): vtkSubscription;
  onEndInteractionEvent(callback: () => void): vtkSubscription;
};

export type HandleFactory<Widget extends HandleWidget = HandleWidget> = Omit<
  vtkAbstractWidgetFactory<Widget>,
  'getWidgetState'
> & { getWidgetState(): HandleState; setManipulator(manipulator: object): void };
