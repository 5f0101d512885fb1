import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import { fillSlices, type FillOptions, type FillReport } from '../../src/implicit/fill/fill.js';
import { FILL_OPTIONS } from '../../src/option-names.js';
import { defineFilter } from '../common/define-filter.js';
import { fromImageData, imageLike } from '../common/image-data.js';

/** Fills labels in between the slices on which they were drawn, on the same grid. */
export const vtkSliceInterpolationFilter = defineFilter<
  FillOptions,
  [vtkImageData],
  [vtkImageData],
  FillReport
>({
  className: 'vtkSliceInterpolationFilter',
  options: FILL_OPTIONS,
  inputs: [{ accepts: ['vtkImageData'] }],
  outputCount: 1,
  run([image], options) {
    const { volume, report } = fillSlices(fromImageData(image), options);
    return { outputs: [imageLike(image, volume)], report };
  },
});
export type vtkSliceInterpolationFilter = ReturnType<typeof vtkSliceInterpolationFilter.newInstance>;
