/** A binary heap of integers, from which the one with the lowest priority comes first. */
export class MinHeap {
  private readonly items: number[] = [];
  private readonly priorities: number[] = [];
  size = 0;

  get lowestPriority(): number {
    return this.priorities[0];
  }

  push(item: number, priority: number): void {
    const { items, priorities } = this;
    let hole = this.size++;
    items[hole] = item;
    priorities[hole] = priority;
    while (hole > 0 && priorities[(hole - 1) >> 1] > priority) {
      const parent = (hole - 1) >> 1;
      items[hole] = items[parent];
      priorities[hole] = priorities[parent];
      hole = parent;
    }
    items[hole] = item;
    priorities[hole] = priority;
  }

  pop(): number {
    const { items, priorities } = this;
    const first = items[0];
    const last = --this.size;
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && priorities[child + 1] < priorities[child]) child++;
      if (priorities[child] >= priorities[last]) break;
      items[hole] = items[child];
      priorities[hole] = priorities[child];
      hole = child;
    }
    items[hole] = items[last];
    priorities[hole] = priorities[last];
    return first;
  }
}
