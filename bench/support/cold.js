// `node cold.js ours|peer FILE OPTIONS`: does one job in a new process, and prints its time and peak memory.

import { toImageData } from 'anafit';
import { fitSegment } from 'anafit/core';
import { loadVolume } from '../../test/support/data.js';
import { timeOf } from './measure.js';
import { maskFor, smoothedCubes } from './peers.js';

const [job, file, options] = process.argv.slice(2);
const [volume, selection] = [await loadVolume(file), JSON.parse(options)];
const image = job === 'peer' && toImageData(maskFor(volume, selection));
const milliseconds = await timeOf(() => (image ? smoothedCubes(image) : fitSegment(volume, selection)));
console.log(JSON.stringify({ milliseconds, megabytes: process.resourceUsage().maxRSS / 1024 }));
