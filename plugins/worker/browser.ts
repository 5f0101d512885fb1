// `anafit/worker` in a browser.

import type { Spawn } from './hand.js';
import type { Reply } from './messages.js';
import { poolOf, type PoolOptions, type Run, type WorkerPool } from './pool.js';

export type { PoolOptions, RunOptions, WorkerPool } from './pool.js';

const spawn: Spawn = (onReply, onDeath) => {
  // Bundlers recognise a worker only when it is made in exactly this form.
  const worker = new Worker(new URL('./browser-thread.js', import.meta.url), { type: 'module' });
  worker.onmessage = ({ data }: MessageEvent<Reply>) => onReply(data);
  worker.onerror = ({ message }) => onDeath(message || 'its script gave an error');
  return {
    post: (request, transfer = []) => worker.postMessage(request, transfer),
    terminate: () => worker.terminate(),
  };
};

export const createWorkerPool = (options?: PoolOptions): WorkerPool =>
  poolOf(spawn, globalThis.navigator?.hardwareConcurrency || 2, options);

export const runInWorker: Run = createWorkerPool().run;
