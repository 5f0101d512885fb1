import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { pathLength } from '../paths.js';
import { cutBand } from './grow.js';
import { findHandleLoop } from './loops.js';
import { cutTube, type Rim } from './tube.js';

/** The area over that of an even tube with the handle's girth. A vertebra has 2, and a body with a small handle 20. */
const MOST_BULK = 6;

/** Cuts a surface with one handle into two tubes of four patches, end to end. False if it is too unlike a ring for that. */
export function cutIntoRing(mesh: HalfEdgeMesh, area: number): boolean {
  const [lower, upper]: Rim[] = cutBand(mesh, findHandleLoop(mesh), area / 2).map((loop) => ({ loop }));
  // The band is the shorter, so the rest takes up whatever twist is left.
  const length = cutTube(mesh, lower, upper) + cutTube(mesh, opposite(lower), opposite(upper));
  return area < MOST_BULK * length * pathLength(mesh.points, lower.loop);
}

const opposite = ({ loop, corners }: Rim): Rim => ({
  loop: loop.toReversed(),
  corners: corners?.toReversed(),
});
