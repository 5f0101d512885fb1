// Each outline of vtk.js's spline widget goes on a new slice, and a solid is fitted through them all.
import { ViewTypes } from '@kitware/vtk.js/Widgets/Core/WidgetManager/Constants.js';
import vtkSplineWidget from '@kitware/vtk.js/Widgets/Widgets3D/SplineWidget.js';
import { linesToPolyData, vtkVariationalImplicitFilter } from 'anafit';
import { runInWorker } from 'anafit/worker';
import { lookAtSlice, mapper, say, show, widgets } from '../stage.js';

const pen = vtkSplineWidget.newInstance({ resetAfterPointPlacement: true });
const handle = widgets.addWidget(pen, ViewTypes.SLICE);
widgets.grabFocus(pen);
lookAtSlice(0, 0, 0);

const fit = vtkVariationalImplicitFilter.newInstance();
const outlines = { points: [], starts: [] };

handle.onEndInteractionEvent(async () => {
  const height = 10 * outlines.starts.length;
  outlines.starts.push(outlines.points.length / 3);
  // The widget draws on one plane, so the outline is lifted to its slice.
  outlines.points.push(...handle.getPoints().map((value, k) => (k % 3 === 2 ? height : value)));
  if (height === 0) return say('Now draw the next one.');
  fit.setInputData(
    linesToPolyData({
      points: Float64Array.from(outlines.points),
      starts: Uint32Array.from(outlines.starts),
    }),
  );
  const { outputs, report } = await runInWorker(fit);
  mapper.setInputData(outputs[0]);
  show(report);
});
say('Click around an outline, and press Enter.');
