import { checkCoordinates } from '../../checks.js';
import { AnafitError } from '../../errors.js';
import { singlePatchLayout } from '../../mesh/layout.js';
import { checkMesh, triangulate, vertexAreas, vertexNormals } from '../../mesh/mesh.js';
import { aspectOf, checkParameters, type ParametricMesh } from '../../mesh/parametric.js';
import { smoothPoints } from '../../mesh/smooth.js';
import { gather } from '../../numerics/arrays.js';
import { sum } from '../../numerics/statistics.js';
import { clampsOf } from './clamp.js';
import {
  checkFitOptions,
  planFit,
  solveFit,
  type Charted,
  type FitOptions,
  type Plan,
  type SurfaceFit,
} from './fit.js';

export interface PatchOptions extends FitOptions {
  /**
   * Up to four curves, each as flat x, y, z, that the edges between their ends must follow. Patches that are
   * clamped to one curve with the same number of spans share that edge exactly.
   */
  clamp?: readonly ArrayLike<number>[];
}

/** A plan for one patch, with how closely its edges follow the curves that they are clamped to. */
export interface PatchPlan extends Plan {
  clampDistance?: number;
}

const NORMAL_SMOOTHING_ROUNDS = 3;

/** Fits one bicubic patch to a mesh that has a (u, v) for each point. */
export function fitPatch(mesh: ParametricMesh, options: PatchOptions = {}): SurfaceFit {
  checkFitOptions(options);
  return solvePatch(planPatch(chartPatch(mesh), options), options);
}

export function chartPatch(input: ParametricMesh): Charted {
  const start = performance.now();
  checkMesh(input);
  checkParameters(input);
  const mesh = triangulate(input);
  const areas = vertexAreas(mesh);
  const used = Array.from(areas.keys()).filter((point) => areas[point] > 0);
  if (used.length === 0) throw new AnafitError('INVALID_MESH', 'The mesh has no area.');

  const points = gather(mesh.points, used, 3);
  const uv = stretchToSquare(gather(input.uv, used, 2));
  const side = Math.sqrt(sum(areas));
  const aspect = Math.sqrt(aspectOf(input));
  const shell = {
    layout: singlePatchLayout(side * aspect, side / aspect),
    chart: { patchOf: new Int32Array(used.length), uv },
    samples: {
      points,
      smoothPoints: points,
      normals: gather(
        vertexNormals({ ...mesh, points: smoothPoints(mesh, NORMAL_SMOOTHING_ROUNDS) }),
        used,
        3,
      ),
      weights: gather(areas, used, 1),
      resolution: Math.min((1.5 * side) / Math.sqrt(used.length), side / 8),
    },
  };
  return { shells: [shell], solids: [], warnings: [], milliseconds: performance.now() - start };
}

export function planPatch(charted: Charted, options: PatchOptions): PatchPlan {
  const { clamp = [] } = options;
  if (clamp.length === 0) return planFit(charted, options);
  clamp.forEach((curve, c) => checkCoordinates(`Clamp curve ${c + 1}`, curve));
  const clampOn = clampsOf(clamp, charted.shells[0]);
  const plan = planFit(charted, options, clampOn);
  return { ...plan, clampDistance: clampOn(plan.shells[0].system.net).distance };
}

export function solvePatch(plan: PatchPlan, options: FitOptions): SurfaceFit {
  const fit = solveFit(plan, options);
  if (plan.clampDistance !== undefined) fit.report.clampDistance = plan.clampDistance;
  return fit;
}

function stretchToSquare(uv: Float64Array): Float64Array {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((direction) =>
      uv.reduce((best, value, i) => (i % 2 === direction ? pick(best, value) : best), uv[direction]),
    ),
  );
  if (!(high[0] > low[0] && high[1] > low[1]))
    throw new AnafitError('INVALID_MESH', "The mesh's (u, v) cover no area.");
  return uv.map((value, i) => (value - low[i % 2]) / (high[i % 2] - low[i % 2]));
}
