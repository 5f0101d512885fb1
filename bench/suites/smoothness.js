import {
  distancesToModel,
  extractBoundary,
  fitClosedMesh,
  fitSegment,
  listLabels,
  SurfaceProbe,
} from 'anafit/core';
import { loadVolume } from '../../test/support/data.js';
import { qualityOf, soundnessOf } from '../../test/support/fit-quality.js';
import { average, largest, percentile, range, rms } from '../../test/support/geometry.js';
import { seeded } from '../../test/support/random.js';
import { ball } from '../../test/support/shapes.js';
import { sampled, sincOf, turningOf } from '../../test/support/smoothness.js';
import { blurred, cropped, upsampled } from '../../test/support/truth.js';
import { report } from '../support/measure.js';

for (const [name, file, median, worst] of [
  ['abdomen', 'abdomen/labels.nii.gz', 1.08, 1.3],
  ['heart', 'chest/heart.nii.gz', 1, 1],
  ['body', 'body/labels.nii.gz', 1.08, 1.3],
]) {
  const volume = await loadVolume(file);
  const all = listLabels(volume).flatMap((label) => {
    const mask = cropped(volume, label, 2);
    if (mask.data.filter(Boolean).length < 1000) return [];
    const fit = fitSegment(mask);
    return { ...qualityOf(fit, mask), ...soundnessOf(fit) };
  });
  const each = (key) => all.map((quality) => quality[key]);
  report(`${name}, ${all.length} of 1,000 voxels or more: median turning`, percentile(each('turning'), 50), {
    atMost: median,
  });
  report('  worst turning', largest(each('turning')), { atMost: worst });
  report("  least Dice, less the sinc's", Math.min(...each('diceOverSinc')), { atLeast: -0.003 });
  report('  largest volume error, %', 100 * largest(each('volumeError')), { atMost: 1 });
  report('  most patches at a point', largest(each('valence')), { atMost: 6 });
  report('  least 1st percentile of corners, °', Math.min(...each('corner')), { atLeast: 30 });
  report('  largest seam angle, °', largest(each('angle')), { atMost: 0.1 });
}

for (const [name, file, label, blur] of [
  ['heart', 'chest/heart.nii.gz', undefined, 1.6],
  ['colon', 'abdomen/labels.nii.gz', 20, 0.8],
  ['aorta with branches', 'chest/aorta-branches.nii.gz', undefined, 0.8],
]) {
  const image = blurred(cropped(await loadVolume(file), label, 6), blur);
  const mesh = sincOf(extractBoundary(image, { threshold: 0.5 }).mesh, 0.05);
  report(
    `a smooth mesh of the ${name}: turning over its own`,
    turningOf(sampled(fitClosedMesh(mesh).model)) / turningOf(mesh),
    { atMost: 1.05 },
  );
}

const probe = new SurfaceProbe(fitSegment(ball(20)).model);
const { rotation } = seeded(1);
const errors = range(2000).map(() =>
  Math.abs(20 * average(probe.nearest(rotation()[0].map((at) => 22.1 + 20 * at)).curvatures) - 1),
);
report('ball of radius 20: median error of mean curvature, %', 100 * percentile(errors, 50), { atMost: 2 });
report('  95th percentile, %', 100 * percentile(errors, 95), { atMost: 6 });

const kidney = cropped(await loadVolume('abdomen/labels.nii.gz'), 3, 2);
const { distances } = distancesToModel(
  fitSegment(kidney).model,
  fitSegment(upsampled(kidney, [2.6, 2.6, 2.6])).mesh.points,
);
report('a kidney and its copy upsampled 2.6 times: RMS, coarse voxels', rms(distances) / kidney.spacing[0], {
  atMost: 0.15,
});
