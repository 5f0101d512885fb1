import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import {
  estimateBoundary,
  type EstimateOptions,
  type EstimateReport,
} from '../../src/closed/estimate/boundary-estimate.js';
import { ESTIMATE_OPTIONS } from '../../src/option-names.js';
import { defineFilter } from '../common/define-filter.js';
import { fromImageData } from '../common/image-data.js';
import { toPolyData } from '../common/poly-data.js';

/** The true boundary of a label or a threshold, as far as the image can tell it: a smooth, closed mesh. */
export const vtkBoundaryEstimateFilter = defineFilter<
  EstimateOptions,
  [vtkImageData],
  [vtkPolyData],
  EstimateReport
>({
  className: 'vtkBoundaryEstimateFilter',
  options: ESTIMATE_OPTIONS,
  inputs: [{ accepts: ['vtkImageData'] }],
  outputCount: 1,
  run([image], options) {
    const { mesh, report } = estimateBoundary(fromImageData(image), options);
    return { outputs: [toPolyData(mesh)], report };
  },
});
export type vtkBoundaryEstimateFilter = ReturnType<typeof vtkBoundaryEstimateFilter.newInstance>;
