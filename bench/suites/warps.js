import {
  displacementField,
  fitCorrection,
  fitLandmarkWarp,
  radialInterpolant,
  warpImage,
  warpPoints,
} from 'anafit/core';
import { write } from 'anafit/io';
import { loadVolume } from '../../test/support/data.js';
import { flat, largestDifference, range, rowsOf, times } from '../../test/support/geometry.js';
import { scatteredPoints, seeded } from '../../test/support/random.js';
import { furthestApart, landmarksWithin, loadPoints, placeOfVoxel } from '../../test/support/warps.js';
import { race, report, reportRatio } from '../support/measure.js';
import { collect, python, scipyRadial, scratchPath, share } from '../support/peers.js';

const SCIPY_NAMES = {
  'thin-plate': 'thin_plate_spline',
  'inverse-multiquadric': 'inverse_multiquadric',
  'inverse-quadratic': 'inverse_quadratic',
};
const [points, values, queries] = [
  scatteredPoints(300, 50),
  scatteredPoints(300, 0.5, { seed: 2 }),
  scatteredPoints(2000, 50, { seed: 3 }),
];
for (const kernel of [
  'linear',
  'cubic',
  'quintic',
  'multiquadric',
  'gaussian',
  ...Object.keys(SCIPY_NAMES),
]) {
  const peer = scipyRadial(points, values, queries, SCIPY_NAMES[kernel] ?? kernel, 12, 2);
  if (peer)
    report(
      `${kernel}: difference from SciPy / range`,
      largestDifference(
        radialInterpolant(points, values, { kernel, radius: 12, degree: 2 }).evaluate(queries),
        peer.values,
      ),
      { atMost: 1e-6 },
    );
}

const skull = await loadVolume('skull/scan-a.nii.gz');
const [from, to] = await landmarksWithin(skull);
const { model } = fitLandmarkWarp(from, to);
const { uniform, rotation } = seeded(1);
const voxels = range(300_000).map(() => Math.floor(uniform(0, skull.data.length)));
const places = flat(voxels.map((voxel) => placeOfVoxel(skull, voxel)));
const { data } = displacementField(model, skull);
const approximate = places.map((value, k) => value + data[3 * voxels[Math.floor(k / 3)] + (k % 3)]);
report(
  'resampling: furthest from the exact map, voxels',
  furthestApart(approximate, warpPoints(model, places, { inverse: true })) / Math.min(...skull.spacing),
  { atMost: 0.1 },
);

await write(scratchPath('skull.mha'), skull);
const vtk = python(
  'thin_plate',
  scratchPath('skull.mha'),
  share('from', from),
  share('to', to),
  share('places', places),
  scratchPath('moved'),
);
if (vtk) {
  report(
    "difference from VTK's thin-plate spline, mm",
    furthestApart(warpPoints(model, places), collect('moved')),
    { atMost: 1e-6 },
  );
  reportRatio(
    "fit and resampling / VTK's reslice, given the landmarks swapped",
    ...(await race([() => warpImage(fitLandmarkWarp(from, to).model, skull)])),
    vtk,
    { atMost: 1 },
  );
}
const many = [
  scatteredPoints(2000, 50),
  scatteredPoints(2000, 1, { seed: 2 }),
  scatteredPoints(100_000, 50, { seed: 3 }),
];
const scipy = scipyRadial(...many, 'linear');
const { evaluate } = radialInterpolant(many[0], many[1], { kernel: 'linear' });
if (scipy)
  reportRatio(
    'evaluation of vectors: SciPy / ours',
    scipy.evaluate,
    ...(await race([() => evaluate(many[2])])),
    { atLeast: 3 },
  );

const correction = fitCorrection(
  await loadPoints('mri-distortion/measured.csv'),
  await loadPoints('mri-distortion/true.csv'),
);
const sphere = flat(rowsOf(new Float64Array(15_000)).map(() => times(rotation()[0], 80)));
report(
  'MR phantom: leave-one-out RMS, mm',
  correction.report.crossValidatedRms,
  { atMost: 0.45 },
  `degree ${correction.report.degree}`,
);
report('MR phantom: largest move at 80 mm, mm', furthestApart(warpPoints(correction.model, sphere), sphere), {
  atMost: 4,
});
