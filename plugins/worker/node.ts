// `anafit/worker` in Node.

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Spawn } from './hand.js';
import { poolOf, type PoolOptions, type Run, type WorkerPool } from './pool.js';

export type { PoolOptions, RunOptions, WorkerPool } from './pool.js';

/** Each full collection throws compiled closures away, and a larger nursery makes those rarer. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

const spawn: Spawn = (onReply, onDeath) => {
  // Flags such as --input-type, which the parent may have been started with, would stop a worker from loading.
  const worker = new Worker(new URL('./node-thread.js', import.meta.url), { execArgv: [], resourceLimits });
  worker.on('message', onReply);
  worker.on('error', (error) => onDeath(error.message));
  worker.on('exit', (code) => onDeath(`exit code ${code}`));
  return {
    post: (request, transfer) => worker.postMessage(request, transfer),
    setBusy: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
};

/** Workers of one's own, to set their number or to end them. */
export const createWorkerPool = (options?: PoolOptions): WorkerPool =>
  poolOf(spawn, availableParallelism(), options);

/** Runs a filter in a shared pool, whose workers start on demand. */
export const runInWorker: Run = createWorkerPool().run;
