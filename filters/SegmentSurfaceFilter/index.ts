import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { forEstimate, type SegmentOptions } from '../../src/closed/closed-surface.js';
import { estimateMask, estimateMesh } from '../../src/closed/estimate/estimate.js';
import { finishClosed } from '../../src/closed/finish.js';
import { planClosed } from '../../src/closed/plan.js';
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
    const keys = [...Object.keys(ESTIMATE_OPTIONS), 'stiffness'] as (keyof SegmentOptions)[];
    const estimate = stage(
      keys.map((key) => estimating[key]),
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
