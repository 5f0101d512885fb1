// `npm start`: fits the given file, or a phantom, and writes the results to `out`.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { organPhantom } from 'anafit/core';
import { write } from 'anafit/io';

const command = resolve('dist/plugins/cli/main.js');
// npm runs scripts from the package's root, but a user's paths start where they stand.
process.chdir(process.env.INIT_CWD ?? '.');

const args = process.argv.slice(2);
if (args.length === 0) {
  args.push('out/phantom.nii.gz');
  await write(args[0], organPhantom());
}
if (!args.some((arg) => /^(-o|--output)/.test(arg))) {
  for (const extension of ['stl', 'json']) args.push('-o', `out/{input}.${extension}`);
}
process.exitCode =
  spawnSync(process.execPath, [command, 'surface', ...args], { stdio: 'inherit' }).status ?? 1;
