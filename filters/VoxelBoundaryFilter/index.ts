import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { extractBoundary, type BoundaryOptions, type BoundaryReport } from '../../src/volume/boundary.js';
import { BOUNDARY_OPTIONS } from '../../src/option-names.js';
import { defineFilter } from '../common/define-filter.js';
import { fromImageData } from '../common/image-data.js';
import { toPolyData } from '../common/poly-data.js';

/** The closed boundary of a label or a threshold, as marching-cubes triangles or voxel faces. */
export const vtkVoxelBoundaryFilter = defineFilter<
  BoundaryOptions,
  [vtkImageData],
  [vtkPolyData],
  BoundaryReport
>({
  className: 'vtkVoxelBoundaryFilter',
  options: BOUNDARY_OPTIONS,
  inputs: [{ accepts: ['vtkImageData'] }],
  outputCount: 1,
  run([image], options) {
    const { mesh, report } = extractBoundary(fromImageData(image), options);
    return { outputs: [toPolyData(mesh)], report };
  },
});
export type vtkVoxelBoundaryFilter = ReturnType<typeof vtkVoxelBoundaryFilter.newInstance>;
