import { toImageData, vtkSegmentSurfaceFilter } from 'anafit';
import { listLabels } from 'anafit/core';
import { createWorkerPool } from 'anafit/worker';
import { drop, startSite, statusBecomes } from '../../test/support/browser.js';
import { dataPath, loadVolume } from '../../test/support/data.js';
import { race, report, reportRatio } from '../support/measure.js';

const site = await startSite();
const { page } = await site.open();
await statusBecomes(page, /Fitted/);
await drop(page, dataPath('chest/aorta.nii.gz'));
await page.getByRole('cell', { name: /^Label/ }).waitFor();
await statusBecomes(page, /Fitted/);

// Opening it again makes the whole fit run again, now that the shaders are compiled.
await page.evaluate(() => {
  window.blocks = [];
  let [last, wasFitting] = [performance.now(), false];
  setInterval(() => {
    const isFitting = document.querySelector('[role=status]').textContent.startsWith('Fitting');
    if (wasFitting || isFitting) window.blocks.push(performance.now() - last);
    [last, wasFitting] = [performance.now(), isFitting];
  }, 1);
});
await drop(page, dataPath('chest/aorta.nii.gz'));
await statusBecomes(page, /Fitting/);
await statusBecomes(page, /Fitted/);
report(
  'longest pause of the main thread while the aorta fits, ms',
  await page.evaluate(() => Math.max(...window.blocks)),
  { atMost: 50 },
);
await site.close();

function fitOf(image, label) {
  const filter = vtkSegmentSurfaceFilter.newInstance({ label });
  filter.setInputData(image);
  return filter;
}

const pools = [1, 2].map((workers) => createWorkerPool({ workers }));
const controller = new AbortController();
let abortedAt;
const onProgress = (fraction) => fraction > 0.3 && (abortedAt ??= performance.now()) && controller.abort();
await pools[0]
  .run(fitOf(toImageData(await loadVolume('chest/aorta.nii.gz'))), { signal: controller.signal, onProgress })
  .catch(() => {});
report('from cancelling to the end of the call, ms', performance.now() - abortedAt, { atMost: 200 });

const volume = await loadVolume('abdomen/labels.nii.gz');
const [abdomen, labels] = [toImageData(volume), listLabels(volume)];
const jobs = pools.map((pool) => () => Promise.all(labels.map((label) => pool.run(fitOf(abdomen, label)))));
reportRatio(
  `${labels.length} labels: one new worker / two`,
  ...(await race(jobs, { rounds: 1, warmUps: 0 })),
);
reportRatio(`${labels.length} labels: one warm worker / two`, ...(await race(jobs, { rounds: 3 })), {
  atLeast: 1.6,
});
