import { mkdirSync, writeFileSync } from 'node:fs';
import { indexCurves, matchCurves, registerImages, smoothCurve } from 'anafit/core';
import { write } from 'anafit/io';
import {
  curveOf,
  cutAway,
  helixErrors,
  noisyHelix,
  pieceOf,
  posed,
  randomCurve,
  resampledUpright,
} from '../../test/support/curves.js';
import { dataPath, loadVolume } from '../../test/support/data.js';
import { largest, range } from '../../test/support/geometry.js';
import { digits, median, peakMemoryOf, race, report, reportRatio } from '../support/measure.js';
import { native, scratchPath } from '../support/peers.js';

const helices = range(20).map((seed) => helixErrors(seed));
['curvature', 'torsion'].forEach((name, k) => {
  const errors = helices.map((each) => each[k]);
  report(
    `helix: median error of ${name}, median of 20 seeds`,
    median(errors),
    { atMost: [0.04, 0.1][k] },
    `worst ${digits(largest(errors))}`,
  );
});
const [long, short] = await race(
  [20_000, 2000]
    .map((count) => noisyHelix(1, count, 0.015 * count))
    .map((points) => () => smoothCurve({ points })),
);
reportRatio('smoothing: 20,000 points / 2,000', long, short, { atMost: 12 });

const library = range(1000).map(randomCurve);
const [large, small] = [1000, 10].map((count) =>
  indexCurves(library.slice(0, count).map((points) => curveOf(points))),
);
const pieceFrom = (points, seed) => [curveOf(pieceOf(points, seed + 9000).points)];
report(
  'library: share of 1,000 pieces identified',
  library.filter((points, k) => matchCurves(pieceFrom(points, k), large).model === k).length / 1000,
  { atLeast: 0.95 },
);
report(
  'library: share of 1,000 strangers accepted',
  range(1000).filter((k) => matchCurves(pieceFrom(randomCurve(k + 5000), k), large).status === 'matched')
    .length / 1000,
  { atMost: 0.01 },
);
const queries = range(50).map((k) => pieceFrom(library[k % 10], k));
reportRatio(
  '50 queries: against 1,000 models / against 10',
  ...(await race([large, small].map((index) => () => queries.map((query) => matchCurves(query, index))))),
  { atMost: 5 },
);

const [fixed, moving] = [await loadVolume('skull/scan-a.nii.gz'), await loadVolume('skull/scan-b.nii.gz')];
for (const [name, seeds, change, limit] of [
  ['turned', range(20), (volume) => volume, 0.5],
  ['resampled', range(5), (volume) => resampledUpright(volume, 1.3), 0.5],
  ['40% cut away', range(20), cutAway, 1],
]) {
  const errors = seeds.map((seed) => {
    const { volume, errorOf } = posed(moving, seed + 100);
    const { movingToFixed, fromCurves } = registerImages(fixed, change(volume, seed), {
      threshold: 200,
    }).report;
    return [errorOf(movingToFixed), errorOf(fromCurves)];
  });
  report(
    `skull, ${name}: worst of ${seeds.length} poses, mm`,
    largest(errors.map(([refined]) => refined)),
    { atMost: limit },
    `curves alone ${digits(largest(errors.map(([, curves]) => curves)))}`,
  );
}

// elastix's default rigid parameters. It gets uncompressed files, and writes no image.
const PARAMETERS = `(Registration "MultiResolutionRegistration")(Transform "EulerTransform")(Metric "AdvancedMattesMutualInformation")
(Optimizer "AdaptiveStochasticGradientDescent")(Interpolator "LinearInterpolator")(ImageSampler "RandomCoordinate")
(FixedImagePyramid "FixedSmoothingImagePyramid")(MovingImagePyramid "MovingSmoothingImagePyramid")(NumberOfResolutions 4)
(MaximumNumberOfIterations 256)(NumberOfSpatialSamples 2048)(NewSamplesEveryIteration "true")(AutomaticScalesEstimation "true")
(AutomaticParameterEstimation "true")(WriteResultImage "false")`;
writeFileSync(scratchPath('rigid.txt'), PARAMETERS.replaceAll(')(', ')\n('));
mkdirSync(scratchPath('elastix'));
await write(scratchPath('a.nii'), fixed);
await write(scratchPath('b.nii'), moving);
const elastix = () =>
  native('elastix', ['-f', 'a.nii', '-m', 'b.nii', '-p', 'rigid.txt', '-out', 'elastix'], {
    cwd: scratchPath(''),
  });
if (elastix())
  reportRatio(
    'registration / elastix',
    ...(await race([() => registerImages(fixed, moving, { threshold: 200 }), elastix], {
      rounds: 3,
      warmUps: 0,
    })),
    { atMost: 1 },
  );
report(
  'registration, peak MB',
  peakMemoryOf(`import { registerImages } from 'anafit/core'; import { readImage } from 'anafit/io';
    const read = async (path) => (await readImage(path)).volume;
    registerImages(await read(${JSON.stringify(dataPath('skull/scan-a.nii.gz'))}), await read(${JSON.stringify(dataPath('skull/scan-b.nii.gz'))}), { threshold: 200 });`),
  { atMost: 1024 },
);
