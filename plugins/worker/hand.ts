import { AnafitError } from '../../src/errors.js';
import type { ProgressCallback } from '../../src/progress.js';
import type { Job, Results } from './job.js';
import { pack, type Parcel, type Reply, type Request } from './messages.js';

/** A thread, as each platform provides it. */
export interface Thread {
  post(request: Request, transfer?: ArrayBuffer[]): void;
  /** In Node, only a busy thread keeps the process alive. */
  setBusy?(isBusy: boolean): void;
  terminate(): void;
}

export type Spawn = (onReply: (reply: Reply) => void, onDeath: (reason: string) => void) => Thread;

/** Copying this much takes a few milliseconds, so a page stays responsive while a large image is sent. */
const CHUNK_BYTES = 8 * 2 ** 20;

/** One worker of a pool. It starts its thread on demand, and again after a cancelled job or a crash. */
export class Hand {
  /** The filter that it ran last, whose stages it still holds. */
  lastFilter = -1;
  private readonly spawn: Spawn;
  private thread?: Thread;
  private held = new Set<string>();
  private task?: {
    resolve(results: Results): void;
    reject(reason: unknown): void;
    onProgress?: ProgressCallback;
  };

  constructor(spawn: Spawn) {
    this.spawn = spawn;
  }

  async run(job: Job, onProgress?: ProgressCallback): Promise<Results> {
    const thread = this.thread ?? this.start();
    thread.setBusy?.(true);
    this.lastFilter = job.steps[job.steps.length - 1].id;
    try {
      return await new Promise((resolve, reject) => {
        this.task = { resolve, reject, onProgress };
        this.send(thread, job).catch((error: unknown) => this.stop(error));
      });
    } finally {
      this.task = undefined;
      thread.setBusy?.(false);
    }
  }

  /** Ends the thread at once. A job that it was running fails with the reason. */
  stop(reason: unknown): void {
    this.thread?.terminate();
    this.thread = undefined;
    this.held.clear();
    this.task?.reject(reason);
  }

  private start(): Thread {
    const thread = this.spawn(
      (reply) => this.thread === thread && this.receive(reply),
      (reason) =>
        this.thread === thread &&
        this.stop(
          new AnafitError(
            'WORKER_FAILED',
            `The worker stopped: ${reason}. It may have run out of memory, or failed to load: see "Bundlers" in the manual.`,
          ),
        ),
    );
    return (this.thread = thread);
  }

  private async send(thread: Thread, { steps, inputs }: Job): Promise<void> {
    for (const [key, data] of inputs) {
      if (this.held.has(key)) continue;
      const parcel = await this.sendVoxels(thread, pack(data));
      if (this.thread !== thread) return;
      thread.post({ type: 'input', key, parcel });
    }
    this.held = new Set(inputs.keys());
    thread.post({ type: 'run', steps });
  }

  /** Sends copies of an image's voxels, and returns what is left of the parcel. */
  private async sendVoxels(thread: Thread, parcel: Parcel): Promise<Parcel> {
    if (!('volume' in parcel)) return parcel;
    const { data } = parcel.volume;
    const length = CHUNK_BYTES / data.BYTES_PER_ELEMENT;
    for (let offset = 0; offset < data.length && this.thread === thread; offset += length) {
      const values = data.slice(offset, offset + length);
      thread.post({ type: 'voxels', values, offset, total: data.length }, [values.buffer]);
      await new Promise((resume) => setTimeout(resume));
    }
    return { volume: { ...parcel.volume, data: data.slice(0, 0) } };
  }

  private receive(reply: Reply): void {
    if (reply.type === 'done') this.task?.resolve(reply.results);
    else if (reply.type === 'failed')
      this.task?.reject(
        reply.code
          ? new AnafitError(reply.code, reply.message)
          : Object.assign(new Error(reply.message), { stack: reply.stack }),
      );
    else {
      try {
        this.task?.onProgress?.(reply.fraction);
      } catch (error) {
        this.stop(error);
      }
    }
  }
}
