import { execFileSync } from 'node:child_process';
import { percentile } from '../../test/support/geometry.js';

export const median = (values) => percentile(values, 50);

export async function timeOf(job) {
  const start = performance.now();
  await job();
  return performance.now() - start;
}

/** The median milliseconds of each job. They take turns, after some rounds to warm up, so that noise hits all alike. */
export async function race(jobs, { rounds = 5, warmUps = 2 } = {}) {
  const times = jobs.map(() => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [k, job] of jobs.entries()) {
      const time = await timeOf(job);
      if (round >= 0) times[k].push(time);
    }
  }
  return times.map(median);
}

export const digits = (value) =>
  String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));

/** Prints a figure beside its target, which is `{ atMost }`, `{ atLeast }` or nothing. */
export function report(name, value, { atMost, atLeast } = {}, note = '') {
  const target =
    atMost !== undefined ? `<= ${digits(atMost)}` : atLeast !== undefined ? `>= ${digits(atLeast)}` : '';
  const verdict =
    target && (value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity) ? 'ok' : 'MISS');
  console.log(
    `  ${name.padEnd(66)} ${digits(value).padStart(9)}  ${target.padEnd(9)} ${verdict.padEnd(4)} ${note}`.trimEnd(),
  );
}

export const reportRatio = (name, above, below, target) =>
  report(name, above / below, target, `${digits(above)} / ${digits(below)} ms`);

/** Runs a module's text in a new process, and returns that process's peak memory in MB. */
export function peakMemoryOf(code) {
  const script = `${code}\nconsole.log(process.resourceUsage().maxRSS / 1024);`;
  return Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' })
      .trim()
      .split('\n')
      .at(-1),
  );
}
