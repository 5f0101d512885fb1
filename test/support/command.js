import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const COMMAND = fileURLToPath(new URL('../../dist/plugins/cli/main.js', import.meta.url));

/** A folder that lasts for one test file. Returns a function that gives paths in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'anafit-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '') => join(folder, name);
}

export function anafit(...args) {
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [COMMAND, ...args.map(String)],
      { maxBuffer: 2 ** 26 },
      (error, stdout, stderr) => {
        resolve({
          code: error?.code ?? 0,
          stdout,
          stderr,
          ...(args.includes('--json') && stdout && JSON.parse(stdout)),
        });
      },
    );
  });
}
