import type { FittedNet } from '../../src/closed/fit/net.js';
import type { ShellTask } from '../../src/closed/plan.js';
import { Hand, type Spawn } from './hand.js';
import type { Helpers } from './share.js';

/** Some workers, and the queue for them. */
export class Crew {
  private readonly hands: Hand[];
  private readonly idle: Hand[];
  private readonly waiting = new Set<(hand: Hand) => void>();

  constructor(spawn: Spawn, count: number) {
    this.hands = Array.from({ length: count }, () => new Hand(spawn));
    this.idle = [...this.hands];
  }

  /** By preference the one that ran this filter last. */
  acquire(filter: number, signal: AbortSignal): Promise<Hand> {
    const { idle, waiting } = this;
    const preferred = idle.findIndex(({ lastFilter }) => lastFilter === filter);
    if (idle.length > 0) return Promise.resolve(idle.splice(preferred, 1)[0]);
    return new Promise((resolve, reject) => {
      waiting.add(resolve);
      signal.addEventListener('abort', () => waiting.delete(resolve) && reject(signal.reason as Error));
    });
  }

  release(hand: Hand): void {
    const [next] = this.waiting;
    if (this.waiting.delete(next)) next(hand);
    else this.idle.push(hand);
  }

  /** Those that have no job. The signal stops them too. */
  helpers(signal?: AbortSignal): Helpers {
    return {
      idle: this.idle.length,
      fit: (batches) => Promise.all(batches.map((tasks) => this.help(tasks, signal))),
    };
  }

  stop(): void {
    for (const hand of this.hands) hand.stop(undefined);
  }

  /** It never queues, as all workers could then wait for each other. If it fails, the tasks' owner meets the same fault and reports it. */
  private async help(tasks: ShellTask[], signal?: AbortSignal): Promise<FittedNet[] | undefined> {
    const hand = this.idle.shift();
    if (!hand) return undefined;
    const stop = (): void => hand.stop(signal?.reason);
    signal?.addEventListener('abort', stop);
    try {
      return await hand.help(tasks);
    } catch {
      return undefined;
    } finally {
      signal?.removeEventListener('abort', stop);
      this.release(hand);
    }
  }
}
