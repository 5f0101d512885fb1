import { indices } from '../../numerics/arrays.js';
import { cutAlong, markCut } from '../cuts.js';
import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { pathTo, searchFrom } from '../paths.js';
import { centresOf, divideIntoCells } from './cells.js';

/**
 * Cuts any closed surface into diamonds. It is divided into cells, and cut from the middle of each to the junctions on
 * its rim, so that one patch lies across each border between two cells. With n cells, that makes 3 (n - 2 + 2 genus).
 * Returns n, which may be more than was asked for.
 */
export function cutIntoMosaic(mesh: HalfEdgeMesh, cellCount: number): number {
  const cells = divideIntoCells(mesh, cellCount);
  const { cellOf } = cells;
  const centres = centresOf(mesh, cells);
  const count = mesh.vertexCount;
  const crossing: number[][] = [];
  for (let h = 0; h < mesh.halfEdgeCount; h++)
    if (cellOf[mesh.origin[h]] < cellOf[mesh.target(h)]) crossing.push([mesh.origin[h], mesh.target(h)]);
  const junctions = Array.from(indices(mesh.halfEdgeCount / 3)).flatMap((triangle) => {
    const around = new Set(mesh.origin.slice(3 * triangle, 3 * triangle + 3).map((vertex) => cellOf[vertex]));
    return around.size === 3 ? { vertex: mesh.splitTriangle(triangle), around } : [];
  });
  for (const [from, to] of crossing) mesh.split(mesh.between(from, to));

  // The new vertices form the borders. While those are cuts, every spoke finds a way within its own cell.
  for (let h = 0; h < mesh.halfEdgeCount; h++)
    mesh.isCut[h] = Number(mesh.origin[h] >= count && mesh.target(h) >= count);
  mesh.touchesCut.fill(1, count, mesh.vertexCount);
  const spokes = junctions.flatMap(({ vertex: junction, around }) =>
    [...around].map((cell) => {
      const spoke = pathTo(
        searchFrom(mesh, [centres[cell]], { isGoal: (vertex) => vertex === junction }),
        junction,
      );
      cutAlong(mesh, spoke);
      return spoke;
    }),
  );
  mesh.isCut.fill(0);
  mesh.touchesCut.fill(0);
  for (const spoke of spokes) markCut(mesh, spoke);
  return centres.length;
}
