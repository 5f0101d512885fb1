import type { vtkSubscription } from '@kitware/vtk.js/interfaces.js';
import type vtkActor from '@kitware/vtk.js/Rendering/Core/Actor.js';
import vtkCellPicker from '@kitware/vtk.js/Rendering/Core/CellPicker.js';
import type vtkRenderer from '@kitware/vtk.js/Rendering/Core/Renderer.js';
import { pointAt, type Vec3 } from '../../src/numerics/vector.js';

export interface PointerEventData {
  position: { x: number; y: number };
}

/** A pointer that has moved further than this, in pixels, was turning the camera. */
const CLICK_SLOP = 4;

/** Returns a function that gives the point of an actor under the pointer, if there is one. */
export function pickerOn(
  renderer: vtkRenderer,
  actor: vtkActor,
): (event: PointerEventData) => Vec3 | undefined {
  const picker = vtkCellPicker.newInstance({ tolerance: 0 });
  picker.setPickFromList(true);
  picker.addPickList(actor);
  return ({ position }) => {
    picker.pick([position.x, position.y, 0], renderer);
    return picker.getActors().length > 0 && picker.getCellId() >= 0
      ? ([...picker.getPickPosition()] as Vec3)
      : undefined;
  };
}

export function onClick(renderer: vtkRenderer, callback: (event: PointerEventData) => void): vtkSubscription {
  const interactor = renderer.getRenderWindow()?.getInteractor();
  let pressed: PointerEventData['position'] | undefined;
  const subscriptions = [
    interactor?.onLeftButtonPress((event: PointerEventData) => void (pressed = event.position)),
    interactor?.onLeftButtonRelease((event: PointerEventData) => {
      if (pressed && Math.hypot(event.position.x - pressed.x, event.position.y - pressed.y) <= CLICK_SLOP)
        callback(event);
      pressed = undefined;
    }),
  ];
  return { unsubscribe: () => subscriptions.forEach((subscription) => subscription?.unsubscribe()) };
}

/** The point under the pointer that is as far from the eye as another. */
export function pointBeside(renderer: vtkRenderer, { position }: PointerEventData, other: Vec3): Vec3 {
  const [view] = renderer.getRenderWindow()?.getViews() ?? [];
  const [, , depth] = view.worldToDisplay(...other, renderer);
  return pointAt(view.displayToWorld(position.x, position.y, depth, renderer), 0);
}
