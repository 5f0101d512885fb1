// Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm".

import { indices } from './arrays.js';
import type { SparsePattern } from './sparse-pattern.js';

/**
 * An elimination order that keeps a Cholesky factor sparse when it is held in tiles. A tile that mixed distant unknowns
 * would couple all their neighbours, so what is left over from a step waits for the next step that it is coupled to.
 */
export function minimumDegreeOrder(pattern: SparsePattern, tile: number): Int32Array {
  const size = pattern.start.length - 1;
  const graph = new EliminationGraph(pattern);
  const order = new Int32Array(size);
  const leftOver = new Map<number, number[]>();
  let placed = 0;
  for (let step; (step = graph.eliminateNext());) {
    const waiting = [];
    for (const clique of step.absorbed) {
      waiting.push(...(leftOver.get(clique) ?? []));
      leftOver.delete(clique);
    }
    for (const unknown of step.unknowns) waiting.push(unknown);
    leftOver.set(step.pivot, waiting.splice(waiting.length - (waiting.length % tile)));
    for (const unknown of waiting) order[placed++] = unknown;
  }
  order.set([...leftOver.values()].flat(), placed);
  return order;
}

interface Step {
  /** Names the clique that the step leaves behind. */
  pivot: number;
  unknowns: number[];
  /** The earlier cliques that are now part of it. */
  absorbed: number[];
}

/**
 * The graph of a matrix as it is eliminated. Eliminating a node couples all its neighbours, which is noted by turning
 * it into a clique of them. Unknowns with the same neighbours share a node.
 */
class EliminationGraph {
  /** The nodes and cliques next to node i are in `links`, from `start[i]` to `end[i]`. Such a list never grows. */
  private readonly start: Int32Array;
  private readonly end: Int32Array;
  private readonly links: Int32Array;
  /** How many unknowns a node stands for, which `nextInNode` chains. It is 0 for a clique and for what is gone. */
  private readonly weight: Int32Array;
  private readonly nextInNode: Int32Array;
  private readonly lastInNode: Int32Array;
  /** The nodes of each clique, and their weight, which is 0 once it is absorbed. */
  private readonly members: number[][];
  private readonly cliqueWeight: Int32Array;
  /** The latest pivot that came near a node or a clique, and how much of that clique lies outside the pivot's. */
  private readonly seenBy: Int32Array;
  private readonly outside: Int32Array;
  private readonly hashes: Int32Array;
  private readonly queue: DegreeQueue;
  private remaining: number;

  constructor({ start, items }: SparsePattern) {
    const size = (this.remaining = start.length - 1);
    this.start = start;
    this.end = start.slice(1);
    this.links = items.slice();
    this.weight = new Int32Array(size).fill(1);
    this.nextInNode = new Int32Array(size).fill(-1);
    this.lastInNode = indices(size);
    this.members = new Array<number[]>(size);
    this.cliqueWeight = new Int32Array(size);
    this.seenBy = new Int32Array(size).fill(-1);
    this.outside = new Int32Array(size);
    this.hashes = new Int32Array(size);
    this.queue = new DegreeQueue(size);
    for (let node = 0; node < size; node++) this.queue.add(node, start[node + 1] - start[node] - 1);
  }

  eliminateNext(): Step | undefined {
    if (this.remaining === 0) return undefined;
    const { weight, queue, outside } = this;
    const step: Step = { pivot: queue.lowest(), unknowns: [], absorbed: [] };
    queue.remove(step.pivot);
    this.take(step.pivot, step);
    const neighbours = this.gatherNeighbours(step);
    this.measureOverlaps(neighbours, step.pivot);
    for (let k = 0; k < neighbours.length; k++) this.relink(neighbours[k], step);
    this.mergeTwins(neighbours);

    const members = (this.members[step.pivot] = neighbours.filter((node) => weight[node] > 0));
    let total = 0;
    for (let k = 0; k < members.length; k++) total += weight[members[k]];
    this.cliqueWeight[step.pivot] = total;
    for (let k = 0; k < members.length; k++) {
      const node = members[k];
      queue.add(node, Math.min(outside[node] + total, this.remaining) - weight[node]);
    }
    return step;
  }

  private take(node: number, { unknowns }: Step): void {
    for (let unknown = node; unknown >= 0; unknown = this.nextInNode[unknown]) unknowns.push(unknown);
    this.remaining -= this.weight[node];
    this.weight[node] = 0;
  }

  private absorb(clique: number, { absorbed }: Step): void {
    absorbed.push(clique);
    this.cliqueWeight[clique] = 0;
  }

  private gatherNeighbours(step: Step): number[] {
    const { links, weight, seenBy } = this;
    const { pivot } = step;
    const neighbours = [];
    for (let k = this.start[pivot]; k < this.end[pivot]; k++) {
      const isClique = this.cliqueWeight[links[k]] > 0;
      const members = this.members[links[k]];
      for (let m = 0; m < (isClique ? members.length : 1); m++) {
        const node = isClique ? members[m] : links[k];
        if (weight[node] === 0 || seenBy[node] === pivot) continue;
        seenBy[node] = pivot;
        neighbours.push(node);
        this.queue.remove(node);
      }
      if (isClique) this.absorb(links[k], step);
    }
    return neighbours;
  }

  private measureOverlaps(neighbours: number[], pivot: number): void {
    const { start, end, links, cliqueWeight, seenBy, outside } = this;
    for (let n = 0; n < neighbours.length; n++) {
      const node = neighbours[n];
      for (let k = start[node]; k < end[node]; k++) {
        const clique = links[k];
        if (cliqueWeight[clique] === 0) continue;
        outside[clique] =
          (seenBy[clique] === pivot ? outside[clique] : cliqueWeight[clique]) - this.weight[node];
        seenBy[clique] = pivot;
      }
    }
  }

  /** Replaces the links that the new clique makes needless, and bounds the weight of the neighbours outside it. */
  private relink(node: number, step: Step): void {
    const { links, weight, cliqueWeight, seenBy, outside } = this;
    let kept = this.start[node];
    let degree = 0;
    let hash = 0;
    for (let k = kept, end = this.end[node]; k < end; k++) {
      const other = links[k];
      const isClique = cliqueWeight[other] > 0;
      const gain = isClique ? outside[other] : seenBy[other] === step.pivot ? 0 : weight[other];
      if (gain > 0) {
        links[kept++] = other;
        degree += gain;
        hash ^= scramble(other);
      } else if (isClique) this.absorb(other, step);
    }
    if (degree === 0) return this.take(node, step);
    links[kept++] = step.pivot;
    this.end[node] = kept;
    this.hashes[node] = hash;
    outside[node] = Math.min(degree, this.queue.degreeOf[node]);
  }

  /** Equal hashes are taken for equal links. A mistake would only cost some fill, since any order is a valid one. */
  private mergeTwins(nodes: number[]): void {
    const { weight, hashes } = this;
    const firstWith = new Map<number, number>();
    for (let k = 0; k < nodes.length; k++) {
      const node = nodes[k];
      if (weight[node] === 0) continue;
      const twin = firstWith.get(hashes[node]);
      if (twin === undefined) firstWith.set(hashes[node], node);
      else {
        weight[twin] += weight[node];
        weight[node] = 0;
        this.nextInNode[this.lastInNode[twin]] = node;
        this.lastInNode[twin] = this.lastInNode[node];
      }
    }
  }
}

function scramble(value: number): number {
  const spread = Math.imul(value + 1, 0x9e3779b1);
  return Math.imul(spread ^ (spread >>> 15), 0x85ebca6b) >>> 2;
}

/** Nodes in a doubly linked list for each degree. */
class DegreeQueue {
  readonly degreeOf: Int32Array;
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(size: number) {
    this.degreeOf = new Int32Array(size);
    this.first = new Int32Array(size).fill(-1);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
  }

  add(node: number, degree: number): void {
    const next = (this.next[node] = this.first[degree]);
    if (next >= 0) this.previous[next] = node;
    this.previous[node] = -1;
    this.first[degree] = node;
    this.degreeOf[node] = degree;
    this.least = Math.min(this.least, degree);
  }

  remove(node: number): void {
    const next = this.next[node];
    const previous = this.previous[node];
    if (next >= 0) this.previous[next] = previous;
    if (previous >= 0) this.next[previous] = next;
    else this.first[this.degreeOf[node]] = next;
  }

  lowest(): number {
    while (this.first[this.least] < 0) this.least++;
    return this.first[this.least];
  }
}
