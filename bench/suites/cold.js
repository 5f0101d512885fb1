// The first fit of a process, which is the one that users feel.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { write } from 'anafit/io';

import { dataPath, loadVolume } from '../../test/support/data.js';
import { HARD_INPUTS } from '../../test/support/fit-quality.js';
import { digits, median, report, reportRatio, timeOf } from '../support/measure.js';
import { maskFor, python, scratchPath } from '../support/peers.js';

const COMMAND = fileURLToPath(new URL('../../dist/plugins/cli/main.js', import.meta.url));
const script = fileURLToPath(new URL('../support/cold.js', import.meta.url));
const run = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' });

const ORGANS = [
  ['right kidney', 'abdomen/labels.nii.gz', { label: 2 }],
  ['aorta', 'chest/aorta.nii.gz', {}],
];
for (const [inputs, atMost, rounds] of [
  [ORGANS, 1.5, 5],
  [HARD_INPUTS, 5, 1],
]) {
  for (const [name, file, selection] of inputs) {
    const runs = Array.from({ length: rounds }, () =>
      ['ours', 'peer'].map((job) => JSON.parse(run(script, job, file, JSON.stringify(selection)))),
    );
    const [ours, peer] = [0, 1].map((k) => median(runs.map((pair) => pair[k].milliseconds)));
    await write(scratchPath('mask.mha'), maskFor(await loadVolume(file), selection));
    const native = python('smoothed_edges', scratchPath('mask.mha'));
    const note = `${digits(ours)} / ${digits(peer)} ms${native ? `; native VTK ${digits(native)} ms` : ''}`;
    report(`${name}: over vtk.js's marching cubes and sinc`, ours / peer, { atMost }, note);
    report('  peak memory of the whole process, MB', runs[0][0].megabytes, { atMost: 2048 });
  }
}

const other = process.env.ANAFIT_COMPARE;
if (other) {
  const times = [];
  for (const command of [COMMAND, other])
    times.push(await timeOf(() => run(command, 'surface', dataPath('body/labels.nii.gz'), '--label', 'all')));
  reportRatio('all labels of a body: over the other build', ...times, { atMost: 0.5 });
} else console.log("  skipped: ANAFIT_COMPARE does not name another build's command");
