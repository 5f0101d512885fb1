// What every recipe starts from: a window, a widget manager and one mapper.
import '@kitware/vtk.js/Rendering/Profiles/Geometry.js';
import '@kitware/vtk.js/Rendering/Profiles/Glyph.js';
import vtkActor from '@kitware/vtk.js/Rendering/Core/Actor.js';
import vtkMapper from '@kitware/vtk.js/Rendering/Core/Mapper.js';
import vtkFullScreenRenderWindow from '@kitware/vtk.js/Rendering/Misc/FullScreenRenderWindow.js';
import vtkWidgetManager from '@kitware/vtk.js/Widgets/Core/WidgetManager.js';

export const renderer = vtkFullScreenRenderWindow.newInstance().getRenderer();
export const widgets = vtkWidgetManager.newInstance();
widgets.setRenderer(renderer);
// Widgets don't hear the first move after a pause, so a click could land where the pointer was before.
const interactor = renderer.getRenderWindow().getInteractor();
interactor.onStartMouseMove((event) => interactor.invokeMouseMove(event));
export const mapper = vtkMapper.newInstance();
const actor = vtkActor.newInstance({ mapper });

export const say = (text) => (document.querySelector('output').value = text);

export function show({ volume }) {
  renderer.addActor(actor);
  renderer.resetCameraClippingRange();
  renderer.getRenderWindow().render();
  say(`Volume: ${Math.round(volume)} mm³`);
}

export function lookAtSlice(x, y, z) {
  renderer.getActiveCamera().set({
    parallelProjection: true,
    parallelScale: 40,
    focalPoint: [x, y, z],
    position: [x, y, z + 200],
    clippingRange: [1, 400],
  });
}
