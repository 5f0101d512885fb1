// A subclass that colours its surface by curvature.
import vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray.js';
import macro from '@kitware/vtk.js/macros.js';
import { toImageData, vtkSegmentSurfaceFilter } from 'anafit';
import { distancesToModel, organPhantom } from 'anafit/core';
import { mapper, renderer, show } from '../stage.js';

function extend(publicAPI, model, initialValues = {}) {
  vtkSegmentSurfaceFilter.extend(publicAPI, model, initialValues);
  model.classHierarchy.push('vtkCurvedSurfaceFilter');
  const { requestData } = publicAPI;
  publicAPI.requestData = (inputs, outputs) => {
    requestData(inputs, outputs);
    const [mesh, spline] = outputs;
    const { curvatures } = distancesToModel(spline.getModel(), mesh.getPoints().getData());
    mesh.getPointData().setScalars(
      vtkDataArray.newInstance({
        name: 'curvatures',
        values: Float32Array.from(curvatures),
        numberOfComponents: 2,
      }),
    );
  };
}

const fit = macro.newInstance(extend, 'vtkCurvedSurfaceFilter')({ stiffness: 10 });
fit.setInputData(toImageData(organPhantom()));
mapper.setInputConnection(fit.getOutputPort());
mapper.setScalarRange(0, 0.15);

renderer.resetCamera(mapper.getBounds());
show(fit.getReport());
