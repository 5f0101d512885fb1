import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { fitCorrection, type CalibrationOptions, type CalibrationReport } from '../../src/warp/calibrate.js';
import { CALIBRATION_OPTIONS } from '../../src/option-names.js';
import { defineFilter } from '../common/define-filter.js';
import { pointsOf } from '../common/poly-data.js';
import { warpOutputs, type WarpOutputs } from '../common/warp-fit.js';

/** Fits the polynomial that takes the measured markers on port 0 to the true ones on port 1. */
export const vtkDistortionCorrectionFilter = defineFilter<
  CalibrationOptions,
  [measured: vtkPolyData, truth: vtkPolyData],
  WarpOutputs,
  CalibrationReport
>({
  className: 'vtkDistortionCorrectionFilter',
  options: CALIBRATION_OPTIONS,
  inputs: [{ accepts: ['vtkPolyData'] }, { accepts: ['vtkPolyData'] }],
  outputCount: 2,
  run(inputs, options) {
    const [measured, truth] = inputs.map(pointsOf);
    const { model, report } = fitCorrection(measured, truth, options);
    return { outputs: warpOutputs(model, measured, truth), report };
  },
});
export type vtkDistortionCorrectionFilter = ReturnType<typeof vtkDistortionCorrectionFilter.newInstance>;
