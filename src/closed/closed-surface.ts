// A closed fit has three stages, so that a filter can redo only those that an option touches: estimating the true
// boundary, laying out and fitting a net on it, and finishing that net for one stiffness.

import { mergeMeshes, type Mesh } from '../mesh/mesh.js';
import { findCrossings, StoredMesh } from '../mesh/stored-mesh.js';
import { Workspace } from '../numerics/kernels/workspace.js';
import { quantile } from '../numerics/statistics.js';
import { pointAt } from '../numerics/vector.js';
import { progressBetween, progressOfParts } from '../progress.js';
import {
  checkFitOptions,
  describeOutcome,
  SHARE_WITHIN_TOLERANCE,
  type FitOptions,
  type SurfaceFit,
} from '../spline/report.js';
import type { SplineSurface } from '../spline/surface.js';
import { siteOfTriangle, tessellate, type Tessellation } from '../spline/tessellate.js';
import type { CleaningOptions } from '../volume/clean.js';
import { toIndices, toWorld, type Volume } from '../volume/grid.js';
import type { SelectionOptions } from '../volume/mask.js';
import { measureMisses, measureSeamAngle } from './check/faults.js';
import { Mender } from './check/mend.js';
import { estimateMask, estimateMesh, type Estimate, type TrustOptions } from './estimate/estimate.js';
import { unitOf } from './estimate/evidence.js';
import { tighten } from './estimate/tighten.js';
import { fitShell } from './fit/fit-shell.js';
import { countControlPoints, toModel } from './fit/model.js';
import { joinNets, Net, type FittedNet } from './fit/net.js';
import { stiffen } from './fit/thin-plate.js';
import { keepVolumes } from './fit/volume.js';

export interface ClosedMeshOptions extends FitOptions, Pick<TrustOptions, 'noise'> {}
export interface SegmentOptions extends SelectionOptions, CleaningOptions, TrustOptions, FitOptions {}

/** A sound net for the automatic stiffness. */
export interface ClosedPlan {
  estimate: Estimate;
  net: FittedNet;
  /** Where each shell's patches start, and last their count. */
  firstPatch: number[];
  milliseconds: number;
}

/** The shares of a whole fit that are done when the estimate is made, and when the net is fitted. */
const ESTIMATED = 0.35;
const PLANNED = 0.85;
/**
 * The mean distance of the net from the estimate, in voxels, is small beside the estimate's own error. More is allowed
 * with noise, and on a shell so large that a voxel is a tiny share of the root of its area.
 */
const GOAL = { least: 0.02, perNoise: 0.13, perRoot: 5e-4 };
/** Each attempt at a tolerance has a goal of this share of the last, or of the tolerance. */
const TIGHTENING = { first: 0.1, next: 0.4, attempts: 4 };
const LEAST_STIFFNESS = 0.02;
/** In the longest sides of a voxel. */
const LOST_BEYOND = 2;
const MESHING_ATTEMPTS = 6;

/** Fits a closed spline surface to each piece of one label of an image, or of what lies above a threshold. */
export function fitSegment(volume: Volume, options: SegmentOptions = {}): SurfaceFit {
  checkFitOptions(options);
  return finishClosed(planClosed(estimateMask(volume, forEstimate(options)), options), options);
}

/** Fits a closed spline surface to each piece of a closed mesh. */
export function fitClosedMesh(mesh: Mesh, options: ClosedMeshOptions = {}): SurfaceFit {
  checkFitOptions(options);
  return finishClosed(planClosed(estimateMesh(mesh, forEstimate(options)), options), options);
}

/** A stiffness below the automatic one loosens the estimate. One above it stiffens the net. */
export const forEstimate = <Options extends FitOptions>(options: Options): Options => ({
  ...options,
  stiffness: Math.max(LEAST_STIFFNESS, Math.min(1, options.stiffness ?? 1)),
  onProgress: progressBetween(options.onProgress, 0, ESTIMATED),
});

export function planClosed(given: Estimate, { tolerance, spans, onProgress }: FitOptions): ClosedPlan {
  const start = performance.now();
  const estimate = tolerance === undefined ? given : tighten(given, tolerance);
  const { shells, frame, findings } = estimate;
  const reach = (tolerance ?? Infinity) / unitOf(frame);
  let progressOf = progressOfParts(
    progressBetween(onProgress, ESTIMATED, PLANNED),
    shells.map(({ points }) => points.length),
  );
  for (let attempt = 1, most = TIGHTENING.first * reach; ; attempt++, most *= TIGHTENING.next) {
    const nets = shells.map((shell, s) => {
      const automatic = Math.max(
        GOAL.least + GOAL.perNoise * Math.min(findings.noise / unitOf(frame), 0.2),
        GOAL.perRoot * Math.sqrt(shell.area),
      );
      // A loose tolerance asks for a compact model, and is tried first.
      const goal = tolerance === undefined ? automatic : most;
      const net = fitShell(shell, { goal, spans, isStrict: tolerance !== undefined });
      progressOf[s](1);
      return net;
    });
    const { net: joined, firstPatch } = joinNets(
      nets,
      shells.map(({ triangles }) => triangles.length / 3),
    );
    const net = Workspace.use((workspace) => {
      const net = new Net(workspace, joined);
      keepVolumes(
        net,
        firstPatch,
        shells.map(({ volume }) => volume),
      );
      menderFor(net, estimate).mend();
      const isLast = tolerance === undefined || spans || attempt === TIGHTENING.attempts;
      // The grid that is measured here is coarser than the final mesh, so it gets a margin.
      return isLast ||
        quantile(measureMisses(net, estimate.inputPoints), SHARE_WITHIN_TOLERANCE) <= 0.98 * reach
        ? net.toArrays()
        : undefined;
    });
    if (net) return { estimate, net, firstPatch, milliseconds: performance.now() - start };
    progressOf = shells.map(() => () => onProgress?.(PLANNED));
  }
}

const menderFor = (net: Net, { shells }: Estimate): Mender =>
  new Mender(net, new StoredMesh(net.workspace, mergeMeshes(shells), { walked: true }).surface);

/** Stiffens the net if that is asked for, then meshes, checks and measures it. */
export function finishClosed(plan: ClosedPlan, options: FitOptions): SurfaceFit {
  const start = performance.now();
  const { estimate, firstPatch } = plan;
  const { frame, findings } = estimate;
  const { stiffness = 1, twistStiffness = stiffness, chordError, tolerance = 0 } = options;
  const surface = Workspace.use((workspace) => {
    const net = new Net(workspace, plan.net);
    if (Math.max(stiffness, twistStiffness) > 1) {
      stiffen(net, options);
      keepVolumes(
        net,
        firstPatch,
        estimate.shells.map(({ volume }) => volume),
      );
      menderFor(net, estimate).mend();
    }
    return {
      ...meshSoundly(net, estimate),
      seamAngle: measureSeamAngle(net),
      controlPoints: countControlPoints(net),
    };
  });
  const { model } = surface;
  const patchesOf = (shell: number): number[] =>
    Array.from({ length: firstPatch[shell + 1] - firstPatch[shell] }, (_, k) => firstPatch[shell] + k);
  const { label } = findings;
  model.solids = estimate.solids.map(([outer, ...voids]) => ({
    ...(label !== undefined && { label }),
    outer: patchesOf(outer),
    voids: voids.map(patchesOf),
  }));

  const points = toWorld(frame, estimate.inputPoints.slice());
  const distances = StoredMesh.use(surface.mesh, (mesh) => mesh.measureDistances(points)).map(Math.abs);
  const {
    points: places,
    triangles,
    normals,
  } = chordError === undefined ? surface.mesh : tessellate(model, options);
  const mesh = { points: places, triangles, normals };
  const crossings = chordError === undefined ? surface.crossings : findCrossings(mesh, { isQuick: true });
  const lostBeyond = LOST_BEYOND * Math.max(tolerance, estimate.voxelLength);
  const described = describeOutcome({ ...surface, mesh, crossings, points, distances, lostBeyond }, options);
  const report = {
    ...(label !== undefined && { label }),
    ...described,
    ...structuredClone(findings),
    warnings: [...findings.warnings, ...described.warnings],
    timings: { chart: estimate.milliseconds, refine: plan.milliseconds, solve: performance.now() - start },
  };
  options.onProgress?.(1);
  return { model, mesh, report };
}

/** Flat triangles may cross where the patches themselves only come close. Those places are mended too. */
function meshSoundly(
  net: Net,
  estimate: Estimate,
): { model: SplineSurface; mesh: Tessellation; crossings: Int32Array } {
  let mender: Mender | undefined;
  for (let attempt = 1; ; attempt++) {
    const model = toModel(net, estimate.frame);
    const mesh = tessellate(model);
    const crossings = findCrossings(mesh, { isQuick: true });
    if (crossings.length === 0 || attempt === MESHING_ATTEMPTS) return { model, mesh, crossings };
    (mender ??= menderFor(net, estimate)).mend({
      known: Array.from({ length: crossings.length / 2 }, (_, k) => ({
        sites: [crossings[2 * k], crossings[2 * k + 1]].map((triangle) => siteOfTriangle(mesh, triangle)),
        point: pointAt(
          toIndices(
            estimate.frame,
            Float64Array.from(pointAt(mesh.points, mesh.triangles[3 * crossings[2 * k]])),
          ),
          0,
        ),
      })),
    });
  }
}
