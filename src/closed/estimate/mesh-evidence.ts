import { AnafitError } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { HalfEdgeMesh } from '../../mesh/half-edge-mesh.js';
import {
  enclosedVolume,
  triangleAreas,
  triangulate,
  vertexNormals,
  type Mesh,
  type TriangleMesh,
} from '../../mesh/mesh.js';
import { orientByNesting } from '../../mesh/nesting.js';
import { splitIntoPieces } from '../../mesh/pieces.js';
import { repairMesh } from '../../mesh/repair.js';
import { StoredMesh } from '../../mesh/stored-mesh.js';
import { longestEdge, splitLongEdges } from '../../mesh/subdivide.js';
import { describePoint, findTwins } from '../../mesh/topology.js';
import { concatenate } from '../../numerics/arrays.js';
import { Workspace } from '../../numerics/kernels/workspace.js';
import { sum } from '../../numerics/statistics.js';
import { diameterOf, pointAt } from '../../numerics/vector.js';
import { toIndices, UPRIGHT } from '../../volume/grid.js';
import { coarsen } from '../layout/coarse-mesh.js';
import type { Evidence, Frame, Shell } from './evidence.js';

/** A shell that encloses less than this share of its size cubed is two sheets back to back. */
const LEAST_VOLUME_SHARE = 1e-9;
/** The frame's unit is what a voxel would be if the mesh came from marching cubes, which has so many vertices to a face. */
const VERTICES_PER_FACE = 1.5;
/** But the whole mesh is at least so many units across, and each shell so many edges, measured by the root of the area. */
const LEAST_ACROSS = { units: 60, edges: 12 };
/** In units: how far from a vertex the boundary may lie. */
const REACH = 0.1;
/** In units. Rounding to this hides the noise that moving or scaling a mesh leaves in the last digits. */
const ROUNDING = 2 ** -14;

/** A closed mesh stands for a boundary that passes close to its surface. `inputPoints` are in the frame. */
export function evidenceOfMesh(input: Mesh): {
  evidence: Evidence;
  inputPoints: Float64Array;
  warnings: string[];
} {
  const { pieces, warnings } = closedPiecesOf(input);
  const area = sum(pieces.map((piece) => sum(triangleAreas(piece))));
  const count = sum(pieces.map(({ points }) => points.length / 3));
  checkLimit('boundary points to fit', count);
  const unit = Math.sqrt(area / Math.max(count / VERTICES_PER_FACE, LEAST_ACROSS.units ** 2));
  const frame: Frame = {
    size: [1, 1, 1],
    origin: pointAt(pieces[0].points, 0),
    spacing: [unit, unit, unit],
    direction: UPRIGHT,
  };

  const inFrame = pieces.map(({ points, triangles }) => ({ points: toIndices(frame, points), triangles }));
  const fine = inFrame.map(({ points, triangles }) =>
    subdivide({ points: points.map((value) => Math.round(value / ROUNDING) * ROUNDING), triangles }),
  );
  const shells = fine.map(({ mesh, edge }, s): Shell => {
    const { points, triangles } = removeShortEdges(mesh, edge);
    return { points, triangles, inputPoints: points, volume: enclosedVolume(inFrame[s]) };
  });
  const brackets = concatenate(Float64Array, shells.map(bracketsOf));
  return {
    evidence: { frame, shells, brackets, isCertain: new Uint8Array(brackets.length / 3), reach: 1 },
    inputPoints: concatenate(
      Float64Array,
      fine.map(({ mesh }) => mesh.points),
    ),
    warnings,
  };
}

function closedPiecesOf(input: Mesh): { pieces: TriangleMesh[]; warnings: string[] } {
  const { mesh: repaired, warnings } = repairMesh(input);
  const mesh = triangulate(repaired);
  const border = findTwins(mesh).indexOf(-1);
  if (border >= 0) {
    const place = describePoint(mesh.points, mesh.triangles[border]);
    throw new AnafitError(
      'INVALID_MESH',
      `The mesh is open at ${place}. Close it, or give four anchors to fit one open patch.`,
    );
  }
  const pieces = splitIntoPieces(mesh);
  orientByNesting(pieces);
  const flat = pieces.find(
    (piece) => !(Math.abs(enclosedVolume(piece)) > LEAST_VOLUME_SHARE * diameterOf(piece.points) ** 3),
  );
  if (flat)
    throw new AnafitError(
      'INVALID_MESH',
      `The piece of the mesh at ${describePoint(flat.points, 0)} encloses no volume.`,
    );
  return { pieces, warnings };
}

/** Splitting long edges and then collapsing short ones evens out any mesh, and keeps every vertex on its surface. */
function subdivide(mesh: TriangleMesh): { mesh: TriangleMesh; edge: number } {
  const edge = Math.min(1, Math.sqrt(sum(triangleAreas(mesh))) / LEAST_ACROSS.edges);
  if (longestEdge(mesh) <= 1.5 * edge) return { mesh, edge };
  const editable = new HalfEdgeMesh(mesh);
  splitLongEdges(editable, 1.5 * edge);
  return { mesh: editable.toTriangles(), edge };
}

const removeShortEdges = (mesh: TriangleMesh, edge: number): TriangleMesh =>
  Workspace.use((workspace) => {
    const stored = new StoredMesh(workspace, mesh, { walked: true });
    return coarsen(mesh, stored, workspace.store(new Float32Array(stored.vertexCount).fill(0.8 * edge)), 1.5);
  });

function bracketsOf(shell: Shell): Float64Array {
  const normals = vertexNormals(shell);
  const brackets = new Float64Array(2 * normals.length);
  for (let i = 0; i < normals.length; i++) {
    const at = 2 * i - (i % 3);
    brackets[at] = shell.points[i] - REACH * normals[i];
    brackets[at + 3] = shell.points[i] + REACH * normals[i];
  }
  return brackets;
}
