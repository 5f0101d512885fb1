import { cutAlong, cutBetween, cutDisc } from './cuts.js';
import type { HalfEdgeMesh } from './half-edge-mesh.js';
import { divideLoop, pathTo, searchFrom, startLoopAt } from './paths.js';

/** Cuts a surface with no handles into the six faces of a box that lies along it: two caps and four walls. */
export function cutIntoBox(mesh: HalfEdgeMesh): void {
  const south = searchFrom(mesh, [0]).last;
  const fromSouth = searchFrom(mesh, [south]);
  const north = fromSouth.last;
  const capArea = capSide(mesh, fromSouth.distance[north]) ** 2;
  const southRim = cutDisc(mesh, south, fromSouth.distance, capArea);
  const northRim = cutDisc(mesh, north, searchFrom(mesh, [north]).distance, capArea);
  cutTube(mesh, southRim, northRim.reverse());
}

/** A box with square caps of side s and poles d apart has the area 4 s d - 2 s². */
function capSide(mesh: HalfEdgeMesh, poleDistance: number): number {
  let area = 0;
  for (let t = 0; t < mesh.halfEdgeCount / 3; t++) area += mesh.area(t);
  const side = poleDistance - Math.sqrt(Math.max(0, poleDistance ** 2 - area / 2));
  return Math.min(side, Math.sqrt(area / 5));
}

/** Cuts the tube between two rims, which run the same way round it, into four walls. */
function cutTube(mesh: HalfEdgeMesh, lowerRim: number[], upperRim: number[]): void {
  const upperVertices = new Set(upperRim);
  const search = searchFrom(mesh, lowerRim, { isGoal: (vertex) => upperVertices.has(vertex) });
  const front = pathTo(search, search.last);
  cutAlong(mesh, front);

  const lower = divideLoop(mesh.points, startLoopAt(lowerRim, front[0]), 4);
  const upper = divideLoop(mesh.points, startLoopAt(upperRim, search.last), 4);
  const back = cutBetween(mesh, lower[2], upper[2], front);
  for (const k of [1, 3]) cutBetween(mesh, lower[k], upper[k], [...front, ...back]);
}
