// A listener makes a signal wait for running code to end. That is wanted while files are stored, and not during a fit.
import { runInNewContext } from 'node:vm';

const EXIT_INTERRUPTED = 130;

export function exitOnInterrupt(say: (message: string) => void): void {
  process.on('SIGINT', () => {
    say('anafit: Interrupted. Any file that was written is whole.');
    process.exit(EXIT_INTERRUPTED);
  });
}

/** Runs a long job that an interrupt stops at once. */
export function interruptibly<Result>(job: () => Result): Result {
  try {
    return runInNewContext('job()', { job }, { breakOnSigint: true, displayErrors: false }) as Result;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') process.emit('SIGINT');
    throw error;
  }
}

/** Runs a short job that even a request to terminate waits for. */
export async function undisturbed(job: () => void): Promise<void> {
  const later = (): unknown => setImmediate(() => process.kill(process.pid, 'SIGTERM'));
  process.once('SIGTERM', later);
  try {
    job();
  } finally {
    await new Promise(setImmediate);
    process.off('SIGTERM', later);
  }
}
