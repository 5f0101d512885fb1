// Where a pipeline has marching cubes and a smoother, one filter takes their place.
import vtkSampleFunction from '@kitware/vtk.js/Imaging/Hybrid/SampleFunction.js';
import vtkSphere from '@kitware/vtk.js/Common/DataModel/Sphere.js';
import { vtkSegmentSurfaceFilter } from 'anafit';
import { mapper, renderer, show } from '../stage.js';

const ball = vtkSphere.newInstance({ radius: 20 });
const source = vtkSampleFunction.newInstance({
  // anafit takes high values as inside, and vtk.js's shapes are negative there.
  implicitFunction: { getMTime: ball.getMTime, evaluateFunction: (point) => -ball.evaluateFunction(point) },
  modelBounds: [-30, 30, -30, 30, -30, 30],
});
const fit = vtkSegmentSurfaceFilter.newInstance({ threshold: 0 });
fit.setInputConnection(source.getOutputPort());
mapper.setInputConnection(fit.getOutputPort());

renderer.resetCamera(mapper.getBounds());
show(fit.getReport());
