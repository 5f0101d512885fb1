import { indices } from './arrays.js';

/** Disjoint sets of the integers below a count. */
export class UnionFind {
  private readonly parent: Int32Array;

  constructor(count: number) {
    this.parent = indices(count);
  }

  /** The smallest member of the set that holds `item`. */
  find(item: number): number {
    const { parent } = this;
    while (parent[item] !== item) {
      parent[item] = parent[parent[item]];
      item = parent[item];
    }
    return item;
  }

  /** Returns whether the two were in different sets. */
  join(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA < rootB) this.parent[rootB] = rootA;
    else this.parent[rootA] = rootB;
    return rootA !== rootB;
  }

  /** Numbers the sets from 0, in the order of their smallest members. */
  numberSets(): { setOf: Int32Array; count: number } {
    const setOf = new Int32Array(this.parent.length);
    let count = 0;
    for (let item = 0; item < setOf.length; item++) {
      const root = this.find(item);
      setOf[item] = root === item ? count++ : setOf[root];
    }
    return { setOf, count };
  }
}
