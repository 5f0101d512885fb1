import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { morphologicalContourInterpolationNode } from '@itk-wasm/morphological-contour-interpolation';
import { fillSlices, fitImplicit } from 'anafit/core';
import { readStructures } from 'anafit/io';
import { dataPath } from '../../test/support/data.js';
import { average, range } from '../../test/support/geometry.js';
import { describeStack, FILL_CASES, loadOutlines, withheldSlices } from '../../test/support/outlines.js';
import { digits, race, report, reportRatio, timeOf } from '../support/measure.js';

const toItkImage = ({ size, origin, spacing, direction, data }) => ({
  imageType: {
    dimension: 3,
    componentType: data.constructor.name.replace('Array', '').toLowerCase(),
    pixelType: 'Scalar',
    components: 1,
  },
  name: 'image',
  size,
  origin,
  spacing,
  direction: new Float64Array(9).map((_, i) => direction[3 * (i % 3) + Math.floor(i / 3)]),
  metadata: new Map(),
  data,
});

/** PolySeg is built for a browser's bundler, so its loader is run by hand. */
async function loadPolySeg() {
  const require = createRequire(import.meta.url);
  const path = require.resolve('@icr/polyseg-wasm').replace(/index\.js$/, 'ICRPolySeg');
  const source = readFileSync(`${path}.js`, 'utf8').replaceAll(
    'import.meta.url',
    JSON.stringify(import.meta.url),
  );
  const { default: launch } = await import(
    `data:text/javascript;base64,${Buffer.from(source).toString('base64')}`
  );
  Object.assign(globalThis, { require, __dirname: '.' });
  return launch({
    wasmBinary: readFileSync(`${path}.wasm`),
    locateFile: (file) => file,
    print() {},
    printErr() {},
    updateProgress() {},
  });
}

const structures = (await readStructures(dataPath('radiotherapy/breast-rtstruct.dcm'))).filter(
  ({ outlines }) => outlines.length > 0,
);
const polySeg = await loadPolySeg();
const flattened = structures.map(({ outlines }) => [
  Float32Array.from(outlines.flatMap((outline) => [...outline])),
  Float32Array.from(outlines, ({ length }) => length / 3),
]);
const peer = await timeOf(() => flattened.forEach((input) => polySeg.convertContourRoiToSurface(...input)));
let reports;
reportRatio(
  'the whole RTSTRUCT to meshes: ours / PolySeg',
  await timeOf(() => (reports = structures.map((structure) => fitImplicit(structure).report))),
  peer,
  { atMost: 5 },
);
for (const k of range(structures.length)) {
  const { name, outlines } = structures[k];
  report(
    `${name}: 95% of points within, mm`,
    reports[k].distance95,
    { atMost: 0.5 },
    `volume ${digits(reports[k].volume / describeStack(outlines).volume)} of area x gap`,
  );
}
report(
  'left ventricle: volume, mL',
  fitImplicit({ outlines: await loadOutlines('ventricles/lv-diastole.csv') }).report.volume / 1000,
);
report(
  'artery: 95% of points within, mm',
  fitImplicit({ outlines: await loadOutlines('ivus/artery.csv') }).report.distance95,
  { atMost: 0.1 },
);

const misses = [];
for (const [name, file, label, every] of FILL_CASES) {
  const { sparse, missedOverlap } = await withheldSlices(file, label, every);
  const filled = [];
  const jobs = [
    () => (filled[0] = fillSlices(sparse).volume.data),
    async () =>
      (filled[1] = (
        await morphologicalContourInterpolationNode(toItkImage(sparse), { axis: 2 })
      ).outputImage.data),
  ];
  const times = await race(jobs, { rounds: 3, warmUps: 1 });
  misses.push(filled.map(missedOverlap));
  report(`${name}: missed overlap`, misses.at(-1)[0], { atMost: misses.at(-1)[1] });
  reportRatio(`${name}: time, ours / morphological interpolation`, ...times, { atMost: 3 });
}
report(
  "mean missed overlap / the peer's",
  average(misses.map(([ours]) => ours)) / average(misses.map(([, theirs]) => theirs)),
  { atMost: 0.6 },
);
