import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/install.js';

test('the public API is as docs/api.md reports it, and has no `any`', async () => {
  const report = await run(ROOT, process.execPath, 'scripts/describe-api.js');
  expect(report, 'If the change is meant, and breaks no program, run `npm run api`').toBe(
    readFileSync(join(ROOT, 'docs/api.md'), 'utf8'),
  );
  expect(report.replace(/\/\*\*[^]*?\*\//g, '')).not.toMatch(/\bany\b/);
});
