import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { searchFrom } from '../paths.js';
import { cutDisc } from './grow.js';
import { cutTube } from './tube.js';

/** Cuts a surface with no handles into the six faces of a box that lies along it: two caps and four walls. */
export function cutIntoBox(mesh: HalfEdgeMesh, area: number): void {
  const south = searchFrom(mesh, [0]).last;
  const { last: north, distance } = searchFrom(mesh, [south]);
  // A box with square caps of side s and poles d apart has the area 4 s d - 2 s².
  const side = Math.min(
    distance[north] - Math.sqrt(Math.max(0, distance[north] ** 2 - area / 2)),
    Math.sqrt(area / 5),
  );
  const [lower, upper] = [south, north].map((pole) => ({ loop: cutDisc(mesh, pole, side ** 2).reverse() }));
  cutTube(mesh, lower, upper);
}
