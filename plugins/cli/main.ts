#!/usr/bin/env node
import { EXIT, runProgram } from './program.js';

process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  // A reader such as `head` may stop listening, which is no fault.
  if (code === 'EPIPE') return;
  process.stderr.write(`anafit: The standard output cannot be written: ${message}.\n`);
  process.on('exit', () => (process.exitCode ||= EXIT.badInput));
});
process.exitCode = await runProgram(process.argv.slice(2));
