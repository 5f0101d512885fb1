// The real hip bones, and how well a model completes one.

import { readdirSync } from 'node:fs';
import { distancesToModel, fitTemplate, meshSurface, transferPoints } from 'anafit/core';
import { readMesh, readPoints } from 'anafit/io';
import { dataPath } from './data.js';
import { average, cross, dot, flat, length, minus, plus, rowsOf, turn } from './geometry.js';
import { seeded } from './random.js';

/** All but the first are in random poses. */
export function loadHips(count = Infinity) {
  const files = readdirSync(dataPath('hips')).filter((file) => file.endsWith('.ply'));
  return Promise.all(
    files
      .sort()
      .slice(0, count)
      .map(async (file, k) => {
        const rotation = seeded(k).rotation();
        const pose = (points) =>
          k === 0
            ? points
            : flat(rowsOf(points).map((point) => plus(turn(rotation, point), [50 * k, 0, -20 * k])));
        const mesh = await readMesh(dataPath(`hips/${file}`));
        const { points } = await readPoints(dataPath(`hips/${file.replace('.ply', '.csv')}`));
        return {
          mesh: { ...mesh, points: pose(mesh.points) },
          landmarks: pose(points),
          isLeft: file.endsWith('L.ply'),
        };
      }),
  );
}

/** Cuts a fifth of a fit's area away by a plane. */
export function cutAway(fit, seed) {
  const { points, triangles } = meshSurface(fit);
  const [rows, [way]] = [rowsOf(points), seeded(seed).rotation()];
  const faces = rowsOf(triangles).sort((a, b) => dot(rows[a[0]], way) - dot(rows[b[0]], way));
  let total = 0;
  const sums = faces.map(
    ([a, b, c]) => (total += length(cross(minus(rows[b], rows[a]), minus(rows[c], rows[a])))),
  );
  const cut = sums.findIndex((sum) => sum > 0.8 * total);
  const sample = (some, step) => flat(some.filter((_, k) => k % step === 0).map(([corner]) => rows[corner]));
  return {
    part: { points, triangles: Uint32Array.from(faces.slice(0, cut).flat()) },
    kept: sample(faces.slice(0, cut), 20),
    missing: sample(faces.slice(cut), 5),
  };
}

/** The missing part's mean distance from the completed shape, and from the mean shape laid on the rest by its true correspondence. */
export function completionErrors(model, fit, seed, { procrustes, applySimilarity }) {
  const { part, kept, missing } = cutAway(fit, seed);
  const { model: whole, report } = fitTemplate(model, part);
  const errorOf = (surface, points) => average(distancesToModel(surface, points).distances.map(Math.abs));
  const flip = (points) => points.map((value, k) => (report.mirrored && k % 3 === 0 ? -value : value));
  const motion = procrustes(flip(kept), transferPoints(fit, model.mean, kept), 1);
  return {
    completed: errorOf(whole, missing),
    mean: errorOf(model.mean, applySimilarity(motion, flip(missing))),
  };
}
