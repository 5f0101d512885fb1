// The pieces of one label are fitted apart from each other, so idle workers take some. The result is the same either way.

import { portableOf } from '../../filters/common/define-filter.js';
import { fitShell } from '../../src/closed/fit/fit-shell.js';
import type { FittedNet } from '../../src/closed/fit/net.js';
import type { ShellTask } from '../../src/closed/plan.js';

export interface Helpers {
  idle: number;
  /** The nets of each batch that found a helper. */
  fit(batches: ShellTask[][]): Promise<(FittedNet[] | undefined)[]>;
}

/** In boundary points: about as many as are fitted while a new worker starts and warms up. */
const HEAD_START = 15_000;

export const fitBatch = (tasks: ShellTask[]): FittedNet[] =>
  tasks.map(({ shell, options }) => fitShell(shell, options));

/** Does a filter's tasks ahead of its update, if there are enough to share. The update does any that are left. */
export async function shareTasks(filter: object, helpers: Helpers): Promise<void> {
  if (helpers.idle === 0) return;
  const [own, ...others] = deal(portableOf(filter)?.tasks() ?? [], helpers.idle + 1);
  if (others.length === 0) return;
  const helped = helpers.fit(others.map((batch) => batch.map(toSend)));
  const nets = [fitBatch(own), ...(await helped)];
  [own, ...others].forEach((batch, b) => batch.forEach((task, k) => (task.net = nets[b]?.[k])));
}

/** The largest first, each to whoever has least (Graham, "Bounds on multiprocessing timing anomalies"). */
function deal(tasks: ShellTask[], count: number): ShellTask[][] {
  const sizeOf = ({ shell }: ShellTask): number => shell.points.length / 3;
  const batches = Array.from({ length: count }, (): ShellTask[] => []);
  const loads = batches.map((_, b): number => (b === 0 ? 0 : HEAD_START));
  for (const task of tasks.toSorted((a, b) => sizeOf(b) - sizeOf(a))) {
    const least = loads.indexOf(Math.min(...loads));
    batches[least].push(task);
    loads[least] += sizeOf(task);
  }
  // A helper that would do less than it costs to start is left idle.
  return batches.filter((_, b) => b === 0 || loads[b] > 1.5 * HEAD_START);
}

/** A shell's arrays are views of those of all shells, which a message would copy whole. */
const toSend = ({ shell, options }: ShellTask): ShellTask => ({
  shell: { ...shell, points: shell.points.slice(), normals: shell.normals.slice() },
  options,
});
