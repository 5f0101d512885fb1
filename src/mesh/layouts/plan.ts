import { sum } from '../../numerics/statistics.js';
import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { triangleAreas, type TriangleMesh } from '../mesh.js';
import { genusOf } from '../pieces.js';
import { cutIntoBox } from './box.js';
import { cutIntoMosaic } from './mosaic.js';
import { cutIntoRing } from './ring.js';

export interface LayoutPlan {
  /** Returns false if the layout does not suit the surface. */
  cut(mesh: HalfEdgeMesh): boolean;
  /** How long the map onto it should be relaxed. */
  sweeps: number;
  /** After the cut: the layout to try if this one does not serve. */
  next(): LayoutPlan | undefined;
}

/** A mosaic's cells: enough for its handles, and on a large surface enough that each is fairly flat. */
const CELLS = { least: 8, perHandle: 3, vertices: 500, perRoot: 0.3 };
/** A second mosaic has twice the cells of the first, unless they get too small or too many. A third gains nothing. */
const RETRY = { growth: 2, mostCells: 1600, leastVertices: 8 };

/** The first layout to try on a closed, connected surface, which is the one with the fewest patches. */
export function planLayout(surface: TriangleMesh): LayoutPlan {
  const genus = genusOf(surface);
  const area = sum(triangleAreas(surface));
  const count = surface.points.length / 3;
  const cells = Math.max(
    CELLS.least + CELLS.perHandle * genus,
    Math.min(count / CELLS.vertices, CELLS.perRoot * Math.sqrt(count)),
  );
  const mosaic = planMosaic(Math.round(cells), Math.min(RETRY.mostCells, count / RETRY.leastVertices));
  const next = (): LayoutPlan => mosaic;
  if (genus > 1) return mosaic;
  if (genus === 1) return { cut: (mesh) => cutIntoRing(mesh, area), sweeps: 4, next };
  return {
    cut(mesh) {
      cutIntoBox(mesh, area);
      return true;
    },
    sweeps: 1,
    next,
  };
}

function planMosaic(cells: number, mostForRetry: number): LayoutPlan {
  let more = Infinity;
  return {
    cut(mesh) {
      more = RETRY.growth * cutIntoMosaic(mesh, cells);
      return true;
    },
    sweeps: 4,
    next: () => (more <= mostForRetry ? planMosaic(more, 0) : undefined),
  };
}
