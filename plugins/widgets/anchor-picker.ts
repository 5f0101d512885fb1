import type vtkActor from '@kitware/vtk.js/Rendering/Core/Actor.js';
import type vtkRenderer from '@kitware/vtk.js/Rendering/Core/Renderer.js';
import type vtkWidgetManager from '@kitware/vtk.js/Widgets/Core/WidgetManager.js';
import vtkPolyLineWidget from '@kitware/vtk.js/Widgets/Widgets3D/PolyLineWidget.js';
import { subtract, type Vec3 } from '../../src/numerics/vector.js';
import type { HandleWidget } from './handles.js';
import { onClick, pickerOn, pointBeside, type PointerEventData } from './picking.js';

export interface AnchorPickerOptions {
  renderer: vtkRenderer;
  /** It must have been given that renderer. */
  widgetManager: vtkWidgetManager;
  /** The surface to pick on. Without one, anchors are only dragged, in the plane of the view. */
  actor?: vtkActor;
  /** How many anchors can be placed. Default 4. */
  count?: number;
  /** Called when the user has placed, moved or removed an anchor. */
  onChange?(anchors: Vec3[]): void;
  /** Called all through a drag. */
  onDrag?(anchors: Vec3[]): void;
}

export interface AnchorPicker {
  getAnchors(): Vec3[];
  setAnchors(anchors: readonly Vec3[]): void;
  /** Removes the widget and its listeners. */
  delete(): void;
}

const HANDLE_PIXELS = 18;

/** A click on the surface places an anchor, a drag slides one over it, and a right click removes one. */
export function createAnchorPicker({
  renderer,
  widgetManager,
  actor,
  count = 4,
  onChange,
  onDrag,
}: AnchorPickerOptions): AnchorPicker {
  const pick = actor && pickerOn(renderer, actor);
  const factory = vtkPolyLineWidget.newInstance();
  const state = factory.getWidgetState();
  const getAnchors = (): Vec3[] => state.getHandleList().map((handle) => [...handle.getOrigin()]);

  // The widget moves a handle by a difference, so the difference is made to end on the surface.
  const manipulator = {
    handleEvent(event: PointerEventData) {
      const from = state
        .getHandleList()
        .find((handle) => handle.getActive())
        ?.getOrigin() ?? [0, 0, 0];
      const to = pick ? (pick(event) ?? from) : pointBeside(renderer, event, from);
      return { worldCoords: to, worldDelta: subtract(to, from) };
    },
  };
  factory.setManipulator(manipulator);
  const widget = widgetManager.addWidget(factory as never) as unknown as HandleWidget;

  // The borders follow the surface, so the widget's straight lines would mislead.
  widget.getRepresentations().at(-1)?.setVisibility(false);

  function setAnchors(anchors: readonly Vec3[]): void {
    state.clearHandleList();
    for (const origin of anchors)
      state.addHandle().set({ origin: [...origin], scale1: HANDLE_PIXELS, manipulator });
    renderer.getRenderWindow()?.render();
  }

  const subscriptions = [
    widget.onEndInteractionEvent(() => onChange?.(getAnchors())),
    widget.onInteractionEvent(() => onDrag?.(getAnchors())),
    onClick(renderer, (event) => {
      const point = getAnchors().length < count && pick?.(event);
      if (!point) return;
      setAnchors([...getAnchors(), point]);
      onChange?.(getAnchors());
    }),
  ];
  return {
    getAnchors,
    setAnchors,
    delete() {
      for (const subscription of subscriptions) subscription.unsubscribe();
      widgetManager.removeWidget(factory as never);
    },
  };
}
