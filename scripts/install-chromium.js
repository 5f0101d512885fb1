// Installs the browser for the tests where it is missing and that is possible: as root, on Debian and its kin.
import { spawnSync } from 'node:child_process';
import { findChromium } from './find-chromium.js';

if (!findChromium() && process.getuid?.() === 0) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  for (const args of ['update', 'install -y --no-install-recommends chromium fonts-liberation'])
    spawnSync('apt-get', ['-qq', ...args.split(' ')], { stdio: ['ignore', 'ignore', 2], env });
}
if (!findChromium()) {
  console.warn(
    'Chromium was not found, so the browser tests cannot run. Install it, or set ANAFIT_CHROMIUM to its path.',
  );
  if (process.env.CI) process.exit(1);
}
