import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { chartClosedMesh } from '../../src/spline/fit/closed-mesh.js';
import { checkFitOptions, planFit, solveFit, type SurfaceReport } from '../../src/spline/fit/fit.js';
import { chartSegment, type SegmentOptions } from '../../src/spline/fit/segment.js';
import { defineFilter } from '../common/define-filter.js';
import { fromImageData } from '../common/image-data.js';
import { fromPolyData } from '../common/poly-data.js';
import { FIT_OPTIONS, surfaceOutputs, type SurfaceOutputs } from '../common/surface-fit.js';

/** Fits a watertight spline surface to a label or a threshold of an image, or to a closed mesh. */
export const vtkSegmentSurfaceFilter = defineFilter<
  SegmentOptions,
  [vtkImageData | vtkPolyData],
  SurfaceOutputs,
  SurfaceReport
>({
  className: 'vtkSegmentSurfaceFilter',
  options: { label: true, threshold: true, smallestPiece: true, tunnelWidth: true, ...FIT_OPTIONS },
  inputs: [{ accepts: ['vtkImageData', 'vtkPolyData'] }],
  outputCount: 2,
  run([input], options, stage) {
    checkFitOptions(options);
    const charted = stage(
      [options.label, options.threshold, options.smallestPiece, options.tunnelWidth],
      () =>
        input.isA('vtkImageData')
          ? chartSegment(fromImageData(input as vtkImageData), options)
          : chartClosedMesh(fromPolyData(input as vtkPolyData), options),
    );
    const plan = stage([options.tolerance, options.spans], () => planFit(charted, options));
    return surfaceOutputs(solveFit(plan, options));
  },
});
export type vtkSegmentSurfaceFilter = ReturnType<typeof vtkSegmentSurfaceFilter.newInstance>;
