import { Embedding } from '../../mesh/embedding.js';
import { flatten } from '../../mesh/flatten.js';
import { HalfEdgeMesh } from '../../mesh/half-edge-mesh.js';
import { searchFrom } from '../../mesh/paths.js';
import type { Chart, Layout } from '../../mesh/layout.js';
import { partitionAlongCuts } from '../../mesh/partition.js';
import { readChart } from './chart.js';
import type { CoarseMesh } from './coarse-mesh.js';
import { cutDisc } from './disc.js';
import { cutTube } from './tube.js';

/** A surface with no handles, mapped one-to-one onto the six faces of a box. */
export interface BoxLayout {
  layout: Layout;
  mesh: CoarseMesh;
  chart: Chart;
}

/** Mostly even areas, because a span should cover as much surface in one place as in another. */
const AREA_WEIGHT = 0.65;
/** Small triangles lie where there is detail, so each gets room by this power of its area, and not in proportion. */
const ROOM_POWER = 0.3;
/** The fit slides its samples anyway, so the map need not be fully even. */
const SWEEPS = 3;

export function layOutBox(coarse: CoarseMesh, area: number): BoxLayout {
  const mesh = new HalfEdgeMesh(coarse);
  cutIntoBox(mesh, area);
  const embedding = Embedding.ofPartition(mesh, partitionAlongCuts(mesh));
  flatten(embedding, { areaWeight: AREA_WEIGHT, sweeps: SWEEPS, roomFor: (area) => area ** ROOM_POWER });
  // A vertex that a cut added lies near the first end of the edge that it split.
  const sources = Array.from(coarse.sources);
  for (let k = 0; k < mesh.splits.length; k += 2) sources.push(sources[mesh.splits[k]]);
  return {
    layout: embedding.layout,
    mesh: { ...mesh.toTriangles(), sources: Int32Array.from(sources) },
    chart: readChart(embedding),
  };
}

/** The box lies along the surface, with two caps and four walls. */
function cutIntoBox(mesh: HalfEdgeMesh, area: number): void {
  const south = searchFrom(mesh, [0]).last;
  const { last: north, distance } = searchFrom(mesh, [south]);
  // A box with square caps of side s and poles d apart has the area 4 s d - 2 s².
  const side = Math.min(
    distance[north] - Math.sqrt(Math.max(0, distance[north] ** 2 - area / 2)),
    Math.sqrt(area / 5),
  );
  const [lower, upper] = [south, north].map((pole) => cutDisc(mesh, pole, side ** 2).reverse());
  cutTube(mesh, lower, upper);
}
