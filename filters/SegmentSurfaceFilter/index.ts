import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import {
  finishClosed,
  forEstimate,
  planClosed,
  type SegmentOptions,
} from '../../src/closed/closed-surface.js';
import { estimateMask, estimateMesh } from '../../src/closed/estimate/estimate.js';
import { checkFitOptions, type SurfaceReport } from '../../src/spline/report.js';
import { defineFilter } from '../common/define-filter.js';
import { fromImageData } from '../common/image-data.js';
import { fromPolyData } from '../common/poly-data.js';
import { ESTIMATE_OPTIONS, FIT_OPTIONS, surfaceOutputs, type SurfaceOutputs } from '../common/surface-fit.js';

/** Fits a watertight spline surface to a label or a threshold of an image, or to a closed mesh. */
export const vtkSegmentSurfaceFilter = defineFilter<
  SegmentOptions,
  [vtkImageData | vtkPolyData],
  SurfaceOutputs,
  SurfaceReport
>({
  className: 'vtkSegmentSurfaceFilter',
  options: { ...ESTIMATE_OPTIONS, ...FIT_OPTIONS },
  inputs: [{ accepts: ['vtkImageData', 'vtkPolyData'] }],
  outputCount: 2,
  run([input], options, stage) {
    checkFitOptions(options);
    const estimating = forEstimate(options);
    const { label, threshold, smallestPiece, tunnelWidth, noise, upsampling, stiffness } = estimating;
    const estimate = stage(
      [label, threshold, smallestPiece, tunnelWidth, noise, upsampling, stiffness],
      () =>
        input.isA('vtkImageData')
          ? estimateMask(fromImageData(input as vtkImageData), estimating)
          : estimateMesh(fromPolyData(input as vtkPolyData), estimating),
    );
    const plan = stage([options.tolerance, options.spans], () => planClosed(estimate, options));
    return surfaceOutputs(finishClosed(plan, options));
  },
});
export type vtkSegmentSurfaceFilter = ReturnType<typeof vtkSegmentSurfaceFilter.newInstance>;
