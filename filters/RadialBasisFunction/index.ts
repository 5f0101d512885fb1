import { ImplicitProbe } from '../../src/implicit/probe.js';
import type { ImplicitSurface } from '../../src/implicit/surface.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import { defineModelData } from '../common/model-data.js';

/** Some vtk.js filters pass one array, and some three numbers. */
type Place = [point: ArrayLike<number>] | [x: number, y: number, z: number];

export interface ImplicitFunction {
  /** Negative inside. */
  evaluateFunction(...place: Place): number;
  functionValue(...place: Place): number;
  evaluateGradient(...place: Place): Vec3;
}

/** Carries an implicit surface through a pipeline, and is an implicit function for vtk.js's cutters and samplers. */
export const vtkRadialBasisFunction = defineModelData<ImplicitSurface, ImplicitFunction>(
  'vtkRadialBasisFunction',
  'implicit-surface',
  (data) => {
    const probe = (): ImplicitProbe => new ImplicitProbe(data.getModel());
    const pointOf = (place: Place): ArrayLike<number> =>
      typeof place[0] === 'number' ? (place as Vec3) : place[0];
    const evaluateFunction = (...place: Place): number => probe().valueAt(pointOf(place));
    return {
      evaluateFunction,
      functionValue: evaluateFunction,
      evaluateGradient: (...place) => probe().evaluate(pointOf(place)).gradient,
    };
  },
);
export type vtkRadialBasisFunction = ReturnType<typeof vtkRadialBasisFunction.newInstance>;
