// Each stroke of vtk.js's paint widget goes on a new slice. The gaps are filled, and the result is fitted.
import vtkPaintFilter from '@kitware/vtk.js/Filters/General/PaintFilter.js';
import macro from '@kitware/vtk.js/macros.js';
import { SlicingMode } from '@kitware/vtk.js/Rendering/Core/ImageMapper/Constants.js';
import { ViewTypes } from '@kitware/vtk.js/Widgets/Core/WidgetManager/Constants.js';
import vtkPaintWidget from '@kitware/vtk.js/Widgets/Widgets3D/PaintWidget.js';
import { toImageData, vtkSegmentSurfaceFilter, vtkSliceInterpolationFilter } from 'anafit';
import { runInWorker } from 'anafit/worker';
import { lookAtSlice, mapper, say, show, widgets } from '../stage.js';

const grid = {
  size: [80, 80, 80],
  origin: [0, 0, 0],
  spacing: [1, 1, 1],
  direction: [1, 0, 0, 0, 1, 0, 0, 0, 1],
};
const painter = vtkPaintFilter.newInstance({ label: 1, radius: 10, slicingMode: SlicingMode.K });
painter.setBackgroundImage(toImageData({ ...grid, data: new Uint8Array(80 ** 3) }));
painter.update();
const fill = vtkSliceInterpolationFilter.newInstance({ axis: 2 });
fill.setInputConnection(painter.getOutputPort());
const fit = vtkSegmentSurfaceFilter.newInstance();
fit.setInputConnection(fill.getOutputPort());

const brush = vtkPaintWidget.newInstance({ radius: 10 });
const handle = widgets.addWidget(brush, ViewTypes.SLICE);
// In some versions of vtk.js the manager lets go of the brush when it hears of a move.
handle.getInteractor().onMouseMove(() => macro.EVENT_ABORT, handle.getPriority() / 2);
widgets.grabFocus(brush);
let slice = 10;
lookAtSlice(40, 40, slice);

const dab = () => painter.addPoint([...brush.getWidgetState().getTrueOrigin().slice(0, 2), slice]);
handle.onStartInteractionEvent(() => {
  painter.startStroke();
  dab();
});
handle.onInteractionEvent(dab);
handle.onEndInteractionEvent(async () => {
  lookAtSlice(40, 40, (slice += 5));
  await painter.endStroke();
  const { outputs, report } = await runInWorker(fit);
  mapper.setInputData(outputs[0]);
  show(report);
});
say('Paint a stroke, then another over it.');
