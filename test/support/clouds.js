import { distancesToModel, fitBezier, OccupancyMap } from 'anafit/core';
import { readPoints } from 'anafit/io';
import { dataPath } from './data.js';
import { average, flat, range, rms, turn } from './geometry.js';
import { seeded } from './random.js';

export const rosenbrock = (x, y) => ((1 - x) ** 2 + 100 * (y - x * x) ** 2) / 625;

/** The paper's Table I: points, noise variance, mean size and mean test error. */
export const TABLE = [
  [50, 0.25, 5.94, 4.9e-2],
  [50, 1e-2, 14.21, 4.6e-3],
  [50, 2.5e-3, 17.93, 2.4e-3],
  [50, 1e-4, 30.28, 1.6e-3],
  [100, 0.25, 6.91, 3.3e-2],
  [100, 1e-2, 14.89, 1.7e-3],
  [100, 2.5e-3, 18.86, 8.2e-4],
  [100, 1e-4, 32.85, 3.4e-4],
  [1000, 0.25, 12.79, 1.1e-2],
  [1000, 1e-2, 23.09, 3e-4],
  [1000, 2.5e-3, 34.79, 9.9e-5],
  [1000, 1e-4, 60.27, 2.7e-5],
];

/** Noisy training points, and clean test points from the inner 90%, on a surface that is turned at random. */
export function drawCloud(surface, count, variance, seed) {
  const { uniform, normal, rotation } = seeded(seed);
  const rows = rotation();
  const draw = (reach, deviation) => {
    const [x, y] = [uniform(-reach, reach), 1 + uniform(-reach, reach)];
    return turn(rows, [x, y, surface(x, y)]).map((value) => value + normal(deviation));
  };
  return {
    points: flat(range(count).map(() => draw(2, Math.sqrt(variance)))),
    clean: flat(range(100).map(() => draw(1.8, 0))),
  };
}

export function runTrials(surface, count, variance, trials, options) {
  const results = range(trials).map((seed) => {
    const cloud = drawCloud(surface, count, variance, seed);
    const { model, report } = fitBezier(cloud, { tikhonov: 1e-7, ...options });
    return {
      size: report.controlPoints,
      error: rms(distancesToModel(model, cloud.clean).distances) ** 2 / 3,
    };
  });
  return {
    sizes: results.map(({ size }) => size),
    size: average(results.map(({ size }) => size)),
    error: average(results.map(({ error }) => error)),
  };
}

export const PAPER_QUERY = [85.5226, -128.8076, 115.505];

export async function loadAtrium() {
  const { points, directions } = await readPoints(dataPath('catheter/poses.csv'));
  const map = new OccupancyMap();
  map.add(points, directions);
  return { points, directions, map };
}
