import { sum } from '../../numerics/statistics.js';
import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { triangleAreas, type TriangleMesh } from '../mesh.js';
import { genusOf } from '../pieces.js';
import { cutIntoBox } from './box.js';
import { cutIntoMosaic } from './mosaic.js';
import { cutIntoRing } from './ring.js';

export interface LayoutPlan {
  /** Returns false if the layout does not suit the surface. */
  cut(mesh: HalfEdgeMesh): unknown;
  /** How long the map onto it should be relaxed. */
  sweeps: number;
}

/** A mosaic's cells: enough for its handles, and on a large surface enough that each is fairly flat. */
const CELLS = { least: 8, perHandle: 3, vertices: 500, perRoot: 0.3 };
/** A second mosaic has twice the cells of the first, while they keep this many vertices each. */
const MOSAICS = { count: 2, growth: 2, leastVertices: 12, mostCells: 1200 };

/** The layouts to try on a closed, connected surface, with the fewest patches first. */
export function planLayouts(surface: TriangleMesh): LayoutPlan[] {
  const genus = genusOf(surface);
  const area = sum(triangleAreas(surface));
  const count = surface.points.length / 3;
  let cells = Math.max(
    CELLS.least + CELLS.perHandle * genus,
    Math.min(count / CELLS.vertices, CELLS.perRoot * Math.sqrt(count)),
  );
  const simple: LayoutPlan[] = [
    { cut: (mesh) => cutIntoBox(mesh, area), sweeps: 1 },
    { cut: (mesh) => cutIntoRing(mesh, area), sweeps: 4 },
  ];
  const most = Math.max(cells, Math.min(count / MOSAICS.leastVertices, MOSAICS.mostCells));
  const mosaic: LayoutPlan = {
    cut(mesh) {
      cells = MOSAICS.growth * cutIntoMosaic(mesh, Math.round(Math.min(cells, most)));
    },
    sweeps: 4,
  };
  return [...simple.slice(genus, genus + 1), ...new Array<LayoutPlan>(MOSAICS.count).fill(mosaic)];
}
