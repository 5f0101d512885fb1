import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { fitLandmarkWarp, type LandmarkOptions, type LandmarkReport } from '../../src/warp/landmarks.js';
import { KERNEL_OPTIONS } from '../../src/option-names.js';
import { defineFilter } from '../common/define-filter.js';
import { pointsOf } from '../common/poly-data.js';
import { warpOutputs, type WarpOutputs } from '../common/warp-fit.js';

/** Fits the warp that takes the points on port 0 to those on port 1. */
export const vtkLandmarkWarpFilter = defineFilter<
  LandmarkOptions,
  [from: vtkPolyData, to: vtkPolyData],
  WarpOutputs,
  LandmarkReport
>({
  className: 'vtkLandmarkWarpFilter',
  options: KERNEL_OPTIONS,
  inputs: [{ accepts: ['vtkPolyData'] }, { accepts: ['vtkPolyData'] }],
  outputCount: 2,
  run(inputs, options) {
    const [from, to] = inputs.map(pointsOf);
    const { model, report } = fitLandmarkWarp(from, to, options);
    return { outputs: warpOutputs(model, from, to), report };
  },
});
export type vtkLandmarkWarpFilter = ReturnType<typeof vtkLandmarkWarpFilter.newInstance>;
