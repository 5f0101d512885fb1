import { checkLimit } from '../../limits.js';
import { readChart } from '../../mesh/chart.js';
import { Embedding } from '../../mesh/embedding.js';
import { flatten } from '../../mesh/flatten.js';
import { HalfEdgeMesh } from '../../mesh/half-edge-mesh.js';
import { triangleAreas, vertexAreas, vertexNormals, type TriangleMesh } from '../../mesh/mesh.js';
import { groupIntoSolids } from '../../mesh/nesting.js';
import { planLayout, type LayoutPlan } from '../../mesh/layouts/plan.js';
import { layoutArea, partitionAlongCuts } from '../../mesh/partition.js';
import { smoothPoints } from '../../mesh/smooth.js';
import { longestEdge, splitLongEdges } from '../../mesh/subdivide.js';
import { concatenate } from '../../numerics/arrays.js';
import { sum } from '../../numerics/statistics.js';
import { progressBetween, progressOfParts, type ProgressCallback } from '../../progress.js';
import { CHARTED, type Charted } from './fit.js';
import type { ChartedShell } from './samples.js';

/** One closed, connected, outward surface. */
export interface Shell extends TriangleMesh {
  /**
   * The same points in a frame of the shell's own. The layout is chosen by comparing lengths, and choosing it
   * here makes it the same, ties included, wherever the input lies and whatever its scale.
   */
  ownPoints: Float64Array;
  /** The volume to keep; negative for a cavity. */
  volume: number;
  /** For a mask's boundary: the voxel size and the slack of each point. */
  voxels?: { size: number; slack: Float64Array };
}

/** Edges are split to at most the root of the area over this, so that even a speck has enough samples. */
const LEAST_EDGES_ACROSS = { mask: 9, mesh: 40 };
const SMOOTHING_ROUNDS = 3;
/** Mostly even areas, because a span should cover as much surface in one place as in another. */
const AREA_WEIGHT = 0.7;

export function chartShells(
  shells: Shell[],
  onProgress?: ProgressCallback,
): Pick<Charted, 'shells' | 'solids'> {
  checkLimit('boundary points to fit', sum(shells.map(({ points }) => points.length / 3)));
  const progressOf = progressOfParts(
    progressBetween(onProgress, 0, CHARTED),
    shells.map(({ points }) => points.length),
  );
  return {
    shells: shells.map((shell, s) => chartShell(shell, progressOf[s])),
    solids: groupIntoSolids(shells),
  };
}

/** Cuts a shell into patches, maps it onto them one-to-one, and takes its samples. */
function chartShell(shell: Shell, onProgress: ProgressCallback): ChartedShell {
  const { voxels } = shell;
  const own = { points: shell.ownPoints, triangles: shell.triangles };
  const fine = subdivided(
    own,
    Math.sqrt(sum(triangleAreas(own))) / LEAST_EDGES_ACROSS[voxels ? 'mask' : 'mesh'],
  );
  const boundary = { points: fine.interpolate(shell.points, 3), triangles: fine.mesh.triangles };
  const rounds = voxels ? SMOOTHING_ROUNDS : 0;

  const count = boundary.points.length / 3;
  const smooth = { ...boundary, points: smoothPoints(boundary, rounds) };
  const areas = vertexAreas(smooth);
  const normals = vertexNormals(smooth);
  const samples = {
    points: boundary.points,
    smoothPoints: smooth.points,
    normals,
    volume: shell.volume,
    weights: voxels && count === shell.points.length / 3 ? areas.map(() => 1) : areas,
    resolution: Math.min(voxels?.size ?? Infinity, 1.5 * Math.sqrt(sum(areas) / count)),
    slack: voxels && extendSlack(voxels.slack, normals, voxels.size),
  };
  const surface = { ...fine.mesh, points: smoothPoints(fine.mesh, rounds) };

  function chartWith({ cut, sweeps, next }: LayoutPlan, onProgress?: ProgressCallback): ChartedShell {
    const mesh = new HalfEdgeMesh(surface);
    const [isSuited, other] = [cut(mesh), next()];
    if (!isSuited && other) return chartWith(other, onProgress);
    const embedding = Embedding.ofPartition(mesh, partitionAlongCuts(mesh));
    flatten(embedding, { areaWeight: AREA_WEIGHT, sweeps, onProgress });
    const { patchOf, uv } = readChart(embedding);
    const scale = Math.sqrt(sum(areas) / layoutArea(embedding.layout));
    let charted: ChartedShell | undefined;
    return {
      layout: {
        ...embedding.layout,
        chordLengths: embedding.layout.chordLengths.map((length) => length * scale),
      },
      chart: { patchOf: patchOf.slice(0, count), uv: uv.slice(0, 2 * count) },
      samples,
      ...(other && { alternative: () => (charted ??= chartWith(other)) }),
    };
  }
  return chartWith(planLayout(surface), onProgress);
}

function subdivided(
  mesh: TriangleMesh,
  longest: number,
): { mesh: TriangleMesh; interpolate: HalfEdgeMesh['interpolate'] } {
  if (longestEdge(mesh) <= longest) return { mesh, interpolate: (values) => values };
  const editable = new HalfEdgeMesh(mesh);
  splitLongEdges(editable, longest);
  return {
    mesh: editable.toTriangles(),
    interpolate: (values, width) => editable.interpolate(values, width),
  };
}

/** Points that subdivision added lie on no voxel edge, and are given a loose interval. */
function extendSlack(slack: Float64Array, normals: Float64Array, voxelSize: number): Float64Array {
  return concatenate(Float64Array, [
    slack,
    normals.subarray(slack.length).map((value) => (value * voxelSize) / 4),
  ]);
}
