#!/usr/bin/env node
import { runProgram } from './program.js';

// A reader such as `head` may stop listening, which is no fault.
process.stdout.on('error', () => undefined);
process.exitCode = await runProgram(process.argv.slice(2));
