import {
  separateSolids,
  type SeparationOptions,
  type SeparationReport,
} from '../../src/closed/neighbours/separate.js';
import { SEPARATION_OPTIONS } from '../../src/option-names.js';
import { defineFilter } from '../common/define-filter.js';
import { surfaceOutputs, type SurfaceOutputs } from '../common/surface-fit.js';
import type { vtkSplineSurface } from '../SplineSurface/index.js';

/** Moves the structures of a spline surface so that they share their walls and do not overlap. */
export const vtkSolidSeparationFilter = defineFilter<
  SeparationOptions,
  [vtkSplineSurface],
  SurfaceOutputs,
  SeparationReport
>({
  className: 'vtkSolidSeparationFilter',
  options: SEPARATION_OPTIONS,
  inputs: [{ accepts: ['vtkSplineSurface'] }],
  outputCount: 2,
  run: ([model], options) => surfaceOutputs(separateSolids(model.getModel(), options)),
});
export type vtkSolidSeparationFilter = ReturnType<typeof vtkSolidSeparationFilter.newInstance>;
