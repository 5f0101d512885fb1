import {
  extractBoundary,
  extractRegion,
  fitPatch,
  fitSegment,
  projectToSquare,
  regularize,
} from 'anafit/core';
import { loadVolume } from '../../test/support/data.js';
import { ORGANS, qualityOf } from '../../test/support/fit-quality.js';
import { flat, rms, rowsOf } from '../../test/support/geometry.js';
import { ellipsoid, torus } from '../../test/support/shapes.js';
import { cropped } from '../../test/support/truth.js';
import { anchorsAround } from '../../test/support/ventricle.js';
import { digits, report } from '../support/measure.js';

console.log('  | Organ | Dice | Volume error, % | Turning | Patches | Control points |');
let controlPoints = 0;
for (const [name, file, label] of ORGANS) {
  const mask = cropped(await loadVolume(file), label, 2);
  const fit = fitSegment(mask);
  const { dice, volumeError, turning } = qualityOf(fit, mask);
  controlPoints += fit.report.controlPoints;
  console.log(
    `  | ${name} | ${[dice, 100 * volumeError, turning, fit.report.patches, fit.report.controlPoints].map(digits).join(' | ')} |`,
  );
}
report('control points of the eight', controlPoints, { atMost: 7374 });

for (const [name, phantom, spacing, bestSmoothing] of [
  ['ellipsoid', ellipsoid, [1, 1, 1], 0.058],
  ['ellipsoid', ellipsoid, [0.8, 0.8, 3], 0.214],
  ['torus', torus, [1, 1, 1], 0.063],
  ['torus', torus, [0.8, 0.8, 3], 0.244],
]) {
  const fit = fitSegment(phantom.mask(spacing));
  report(
    `${name}, ${spacing.join(' x ')}: RMS to the truth, mm`,
    rms(rowsOf(fit.mesh.points).map(phantom.distance)),
    { atMost: 0.8 * bestSmoothing },
  );
  report(
    `${name}, ${spacing.join(' x ')}: volume error, %`,
    100 * Math.abs(fit.report.volume / phantom.volume - 1),
    { atMost: 0.5 },
  );
}

const cavity = extractBoundary(await loadVolume('ventricles/labels.nii.gz'), { label: 1 }).mesh;
const region = extractRegion(cavity, flat(anchorsAround(rowsOf(cavity.points))));
const even = regularize(projectToSquare(region.mesh, region).mesh);
report('left ventricle patch: folds', even.report.folds, { atMost: 0 });
report('left ventricle patch: 95th / 5th percentile of area scale', even.report.areaSpread, { atMost: 2 });
report(
  'left ventricle patch: mean distance, voxels',
  fitPatch(even.mesh, { spans: [9, 9] }).report.meanDistance,
  { atMost: 0.7 },
);
