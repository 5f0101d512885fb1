import type { RunOptions } from 'anafit/worker';
import { about } from '../../src/errors.js';
import { mean } from '../../src/numerics/statistics.js';

/** Runs a job for each segment, side by side. The first fault stops the others, and its message names the segment. */
export async function runAll<Result>(
  jobs: { name: string; run(options: RunOptions): Promise<Result> }[],
  { signal, onProgress }: RunOptions,
): Promise<Result[]> {
  const failure = new AbortController();
  const shares = jobs.map(() => 0);
  const results = await Promise.all(
    jobs.map(({ name, run }, j) =>
      run({
        signal: AbortSignal.any([failure.signal, ...(signal ? [signal] : [])]),
        onProgress(share) {
          shares[j] = share;
          onProgress?.(mean(shares));
        },
      }).catch((error: unknown) => {
        failure.abort();
        throw about(name, error);
      }),
    ),
  );
  signal?.throwIfAborted();
  return results;
}
