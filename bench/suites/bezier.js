import { contactWith, extractBoundary, fitBezier, OccupancyMap, selectWallPoints } from 'anafit/core';
import {
  drawCloud,
  loadAtrium,
  PAPER_QUERY,
  rosenbrock,
  runTrials,
  TABLE,
} from '../../test/support/clouds.js';
import { percentile, range, rowsOf } from '../../test/support/geometry.js';
import { digits, median, race, report, timeOf } from '../support/measure.js';

console.log("  | Points | Noise variance | Size | The paper's | Test error | The paper's | ms |");
const ratios = { size: [], error: [], 100: [], 1000: [], 50: [] };
for (const [count, variance, size, error] of TABLE) {
  const found = runTrials(rosenbrock, count, variance, 100);
  const clouds = range(30).map((seed) => drawCloud(rosenbrock, count, variance, seed));
  const time = median(
    await race(
      clouds.map((cloud) => () => fitBezier(cloud, { tikhonov: 1e-7 })),
      { rounds: 1, warmUps: 0 },
    ),
  );
  console.log(
    `  | ${[count, variance, found.size, size, found.error, error, time].map(digits).join(' | ')} |`,
  );
  ratios.size.push(Math.abs(found.size / size - 1));
  ratios.error.push(found.error / error);
  ratios[count].push(time);
}
report("worst row: test error / the paper's", Math.max(...ratios.error), { atMost: 1.5 });
report("worst row: size's difference from the paper's", Math.max(...ratios.size), { atMost: 0.25 });
report('slowest row of 100 points, ms', Math.max(...ratios[100]), { atMost: 4 });
report('slowest row of 1,000 points, ms', Math.max(...ratios[1000]), { atMost: 26 });

const { points, directions, map } = await loadAtrium();
report('all 64,650 poses, ms', ...(await race([() => new OccupancyMap().add(points, directions)])), {
  atMost: 300,
});
const paper = fitBezier(selectWallPoints(map.volume, { at: PAPER_QUERY })).report;
report(
  "the paper's query: median distance, mm",
  paper.medianDistance,
  { atMost: 0.26 },
  `${paper.points} points, order ${paper.order}, variance ${digits(paper.variance)}`,
);

const wall = rowsOf(extractBoundary(map.volume).mesh.points);
const times = [];
const outcomes = { folded: 0, refused: 0 };
for (const at of range(1000).map((k) => wall[Math.floor((k * wall.length) / 1000)])) {
  const query = () => {
    const fit = fitBezier(selectWallPoints(map.volume, { at }));
    outcomes.folded += fit.report.warnings.length;
    contactWith(fit.model, at, [0, 0, 1]);
  };
  times.push(await timeOf(query).catch(() => 0 * outcomes.refused++));
}
report(
  'a whole query with its contact, 99th percentile, ms',
  percentile(times, 99),
  { atMost: 16 },
  `median ${digits(median(times))}; ${outcomes.refused} refused`,
);
report('queries that warn of a fold', outcomes.folded, { atMost: 50 });
