import { evaluateRadial, fitImplicit, fitRadial, ImplicitProbe } from 'anafit/core';
import { largestDifference, length, percentile, rowsOf } from '../../test/support/geometry.js';
import { bonePoints } from '../support/bone.js';
import { digits, race, report, reportRatio, timeOf } from '../support/measure.js';
import { scipyRadial } from '../support/peers.js';

const { points, normals, constraints } = await bonePoints();
const queries = points.subarray(-3 * 10_000);

const five = constraints(5000);
let dense, hybrid;
const [denseTime] = await race([() => (dense = fitRadial(...five, { kernel: 'cubic' }))], {
  rounds: 3,
  warmUps: 0,
});
const scipyFive = scipyRadial(...five, queries, 'cubic');
if (scipyFive) {
  const reversed = scipyRadial(rowsOf(five[0]).reverse().flat(), five[1].toReversed(), queries, 'cubic');
  reportRatio('dense fit of 5,000: ours / SciPy', denseTime, scipyFive.fit, { atMost: 2 });
  report(
    '  difference from SciPy, in value ranges',
    largestDifference(evaluateRadial(dense.radial, queries), scipyFive.values) / 0.6,
    { atMost: 1e-6 },
    `SciPy differs from itself by ${digits(largestDifference(reversed.values, scipyFive.values) / 0.6)} with the rows reversed`,
  );
  reportRatio(
    'evaluation: SciPy / ours',
    scipyFive.evaluate,
    ...(await race([() => evaluateRadial(dense.radial, queries)])),
    { atLeast: 3 },
  );
}

const ten = constraints(10_000);
const [tenTime] = await race([() => (hybrid = fitRadial(...ten))]);
const scipyTen = scipyRadial(...ten, queries.subarray(0, 3), 'cubic');
if (scipyTen) reportRatio('default fit of 10,000: SciPy / ours', scipyTen.fit, tenTime, { atLeast: 10 });
report('  largest residual, in value ranges', hybrid.report.residual / 0.6, { atMost: 1e-3 });

const [hundred, million] = [1e5, 1e6].map(constraints);
const hundredTime = await timeOf(() => fitRadial(...hundred));
if (scipyTen)
  reportRatio("default fit of 100,000 / SciPy's of 10,000", hundredTime, scipyTen.fit, { atMost: 1 });
reportRatio('default fit of 1,000,000 / of 100,000', await timeOf(() => fitRadial(...million)), hundredTime, {
  atMost: 15,
});

let bone;
const boneTime = await timeOf(
  () =>
    (bone = fitImplicit({ points: points.subarray(0, 1_000_002), normals: normals.subarray(0, 1_000_002) })),
);
const probe = new ImplicitProbe(bone.model);
const withheld = rowsOf(queries)
  .map((point) => probe.evaluate(point))
  .map(({ value, gradient }) => Math.abs(value) / length(gradient));
report(
  `surface of ${bone.report.constraints} constraints: 95% of withheld points within, mm`,
  percentile(withheld, 95),
  { atMost: 0.2 },
  `${Math.round(boneTime)} ms with its mesh`,
);
report('peak memory of all the above, MB', process.resourceUsage().maxRSS / 1024, { atMost: 2000 });
