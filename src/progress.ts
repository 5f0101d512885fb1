/** Receives the share of a job that is done, from 0 to 1. It may throw to stop the job. */
export type ProgressCallback = (fraction: number) => void;

export interface ProgressOptions {
  /** Called now and then with the share of the work that is done. */
  onProgress?: ProgressCallback;
}

/** Progress for a step that takes the job from one fraction to another. */
export function progressBetween(
  parent: ProgressCallback | undefined,
  from: number,
  to: number,
): ProgressCallback {
  return (fraction) => parent?.(from + (to - from) * fraction);
}

/** Progress for each of several steps that run in turn, and take time in proportion to their sizes. */
export function progressOfParts(
  parent: ProgressCallback | undefined,
  sizes: readonly number[],
): ProgressCallback[] {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  let done = 0;
  return sizes.map((size) => progressBetween(parent, done / total, (done += size) / total));
}
