import { groupAt, groupByKey, indices } from '../../numerics/arrays.js';
import { MinHeap } from '../../numerics/heap.js';
import { argMax, sum } from '../../numerics/statistics.js';
import { distanceBetween, length3 } from '../../numerics/vector.js';
import type { HalfEdgeMesh } from '../half-edge-mesh.js';
import { triangleAreas, vertexNormals } from '../mesh.js';
import { smoothPoints } from '../smooth.js';
import { searchFrom } from '../paths.js';

/** Each vertex belongs to the cell of its nearest site. */
export interface Cells {
  sites: number[];
  cellOf: Int32Array;
  distance: Float64Array;
  /** The length of each half-edge, by which distances are measured. */
  lengths: Float64Array;
}

/** A radian of bend counts as this share of a cell's width. */
const BEND_RADIUS = 0.5;
const NORMAL_SMOOTHING = 4;
const CENTRING_ROUNDS = 3;

/** Divides a mesh into about `count` cells, and as many more as make each a disc at whose rim three cells meet at least three times. */
export function divideIntoCells(mesh: HalfEdgeMesh, count: number): Cells {
  const cells: Cells = {
    lengths: bentLengths(mesh, count),
    sites: [],
    cellOf: new Int32Array(mesh.vertexCount),
    distance: new Float64Array(mesh.vertexCount).fill(Infinity),
  };
  addSite(mesh, cells, searchFrom(mesh, [0]).last);
  while (cells.sites.length < count) addSite(mesh, cells, argMax(cells.distance));
  for (let round = 0; round < CENTRING_ROUNDS; round++) {
    const centres = centresOf(mesh, cells);
    cells.sites = [];
    cells.distance.fill(Infinity);
    for (const centre of centres) addSite(mesh, cells, centre);
  }
  for (let wanted; (wanted = missingSites(mesh, cells)).length > 0;) {
    // A new site changes the cells around it, which are then judged again.
    const before = cells.cellOf.slice();
    const changed = new Set<number>();
    for (const site of wanted) {
      if (changed.has(before[site])) continue;
      for (const vertex of addSite(mesh, cells, site)) changed.add(before[vertex]);
    }
  }
  return cells;
}

/** Lengths that also count how far the normal turns, so that a thin tube or a small handle is about as far round as a cell is across. */
function bentLengths(mesh: HalfEdgeMesh, count: number): Float64Array {
  const surface = mesh.toTriangles();
  const normals = smoothPoints({ ...surface, points: vertexNormals(surface) }, NORMAL_SMOOTHING);
  const radius = BEND_RADIUS * Math.sqrt(sum(triangleAreas(surface)) / count);
  return new Float64Array(mesh.halfEdgeCount).map((_, h) =>
    length3(mesh.length(h), radius * distanceBetween(normals, mesh.origin[h], mesh.target(h)), 1e-9 * radius),
  );
}

/** Returns the vertices that it takes. */
function addSite(mesh: HalfEdgeMesh, { sites, cellOf, distance, lengths }: Cells, site: number): number[] {
  const front = new MinHeap();
  const taken = [];
  for (front.push(site, (distance[site] = 0)); front.size > 0;) {
    const reached = front.lowestPriority;
    const vertex = front.pop();
    if (reached > distance[vertex]) continue;
    cellOf[vertex] = sites.length;
    taken.push(vertex);
    let h = mesh.outgoing[vertex];
    do {
      const total = reached + lengths[h];
      if (total < distance[mesh.target(h)] * (1 - 1e-9))
        front.push(mesh.target(h), (distance[mesh.target(h)] = total));
      h = mesh.turn(h);
    } while (h !== mesh.outgoing[vertex]);
  }
  sites.push(site);
  return taken;
}

/** The vertex of each cell that lies furthest from its rim. */
export function centresOf(mesh: HalfEdgeMesh, { sites, cellOf, lengths }: Cells): number[] {
  const rims = new Set<number>();
  for (let h = 0; h < mesh.halfEdgeCount; h++)
    if (cellOf[mesh.origin[h]] !== cellOf[mesh.target(h)]) rims.add(mesh.origin[h]);
  const { distance } = searchFrom(mesh, [...rims], { lengths });
  const centres = [...sites];
  cellOf.forEach((cell, vertex) => {
    if (distance[vertex] > distance[centres[cell]]) centres[cell] = vertex;
  });
  return centres;
}

/** For each cell that is not yet as it must be, a place for one more site. */
function missingSites(mesh: HalfEdgeMesh, cells: Cells): number[] {
  const { sites, cellOf, distance } = cells;
  const { origin } = mesh;
  const members = groupByKey(cellOf, sites.length);
  // Twice Euler's characteristic, which for a disc is 2.
  const characteristics = indices(sites.length).map((cell) => 2 * groupAt(members, cell).length);
  const junctions = new Int32Array(sites.length);
  for (let h = 0; h < mesh.halfEdgeCount; h += 3) {
    const [a, b, c] = [cellOf[origin[h]], cellOf[origin[h + 1]], cellOf[origin[h + 2]]];
    if (a === b || a === c) characteristics[a]--;
    else if (b === c) characteristics[b]--;
    else for (const cell of [a, b, c]) junctions[cell]++;
  }
  return sites.flatMap((_, cell) => {
    if (characteristics[cell] === 2 && junctions[cell] >= 3) return [];
    const own = Array.from(groupAt(members, cell));
    const candidates =
      characteristics[cell] === 2
        ? own.flatMap((vertex) => neighboursOf(mesh, vertex)).filter((vertex) => cellOf[vertex] !== cell)
        : spineOf(mesh, own, distance);
    const site = candidates[argMax(candidates.map((vertex) => distance[vertex]))];
    if (!(distance[site] > 0)) throw new Error('A cell cannot be divided any further.');
    return site;
  });
}

const neighboursOf = (mesh: HalfEdgeMesh, vertex: number): number[] =>
  mesh.around(vertex).map((h) => mesh.target(h));

/** What is left of a cell when it is peeled from the outside in, without changing its topology: its loops. */
function spineOf(mesh: HalfEdgeMesh, vertices: number[], distance: Float64Array): number[] {
  const left = new Set(vertices);
  const queue = new MinHeap();
  for (const vertex of vertices) queue.push(vertex, -distance[vertex]);
  while (queue.size > 0) {
    const vertex = queue.pop();
    if (!left.has(vertex)) continue;
    const around = neighboursOf(mesh, vertex);
    if (
      around.filter((neighbour, k) => left.has(neighbour) && !left.has(around[(k + 1) % around.length]))
        .length !== 1
    )
      continue;
    left.delete(vertex);
    for (const neighbour of around) if (left.has(neighbour)) queue.push(neighbour, -distance[neighbour]);
  }
  return [...left];
}
