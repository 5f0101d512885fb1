import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fitSegment, measureSurface, shapeFromScores } from 'anafit/core';
import { readModel, readPoints, write } from 'anafit/io';
import { beforeAll, expect, test } from 'vitest';
import { beanOf } from '../support/beans.js';
import { anafit, scratch } from '../support/command.js';
import { gap, largest, range, rowsOf } from '../support/geometry.js';
import { cutAway } from '../support/hips.js';
import { maskOf } from '../support/shapes.js';

const at = scratch();
const masks = range(5).map((k) => at(`bean${k}.nrrd`));
let cohort;

beforeAll(async () => {
  for (const [k, path] of masks.entries()) await write(path, beanOf(k, { isMirrored: k === 3 }).mask);
  await write(
    at('ring.nrrd'),
    maskOf([40, 40, 12], (i, j, k) => Math.hypot(Math.hypot(i - 20, j - 20) - 14, k - 6) < 3),
  );
  writeFileSync(at('broken.nrrd'), 'Dear colleague');
  cohort = await anafit(
    ...[
      'shape-model',
      ...masks,
      at('ring.nrrd'),
      at('broken.nrrd'),
      '--mirror',
      'auto',
      '--json',
      '--table',
      at('scores.csv'),
    ],
    ...['-o', at('model.json'), '-o', at('mean.vtp'), '-o', at('fits/{input}.json')],
  );
});

test('shape-model writes the model, the fits and the scores, and goes on past bad subjects', async () => {
  const { code, results, errors } = cohort;
  expect(code).toBe(3);
  expect(errors.toSorted()).toEqual([
    expect.stringMatching(/broken.nrrd/),
    expect.stringMatching(/ring.nrrd: No match/),
  ]);
  expect(results).toMatchObject([{ subjects: 5, variances: (await readModel(at('model.json'))).variances }]);
  expect(results[0].members.map(({ mirrored }) => mirrored)).toEqual([false, false, false, true, false]);
  const [header, ...rows] = readFileSync(at('scores.csv'), 'utf8').trim().split('\n');
  expect([header.includes('score1,score2'), rows.length]).toEqual([true, 5]);
  expect(readFileSync(at('mean.vtp'), 'latin1')).toContain('"variation"');

  const again = await anafit('shape-model', ...range(5).map((k) => at(`fits/bean${k}.json`)), '--json');
  expect([again.code, again.results[0].variances]).toEqual([0, results[0].variances]);
});

test('convert gives the shape at some scores', async () => {
  const { results } = await anafit(
    'convert',
    at('model.json'),
    '--scores',
    '-1.5,1',
    '-o',
    at('shape.step'),
    '--json',
  );
  expect(results[0].volume).toBe(
    measureSurface(shapeFromScores(await readModel(at('model.json')), [-1.5, 1])).volume,
  );
  expect((await anafit('convert', at('model.json'), '--scores', '1,1,1,1,1')).stderr).toMatch(
    /--scores must be at most 4/,
  );
});

test('correspond carries named landmarks, and gives the displacement', async () => {
  await write(at('template.json'), fitSegment(beanOf(0).mask).model);
  await write(at('marks.mrk.json'), {
    points: Float64Array.from(beanOf(0).landmarks.flat()),
    names: ['head', 'tail', 'knob'],
  });
  const { code } = await anafit(
    ...[
      'correspond',
      masks[1],
      masks[2],
      '--template',
      at('template.json'),
      '--landmarks',
      at('marks.mrk.json'),
    ],
    ...['-o', at('{input}.mrk.json'), '-o', at('{input}.vtp')],
  );
  const { points, names } = await readPoints(at('bean2.mrk.json'));
  expect([code, names]).toEqual([0, ['head', 'tail', 'knob']]);
  expect(largest(rowsOf(points).map((point, k) => gap(point, beanOf(2).landmarks[k])))).toBeLessThan(1.5);
  expect(readFileSync(at('bean2.vtp'), 'latin1')).toMatch(/"displacement" NumberOfComponents="3"/);
});

test('correspond completes a part with its uncertainty, and writes nothing for a stranger', async () => {
  await write(at('part.ply'), cutAway(await readModel(at('fits/bean1.json')), 2).part);
  const { results } = await anafit(
    'correspond',
    at('part.ply'),
    '--template',
    at('model.json'),
    '-o',
    at('whole.vtp'),
    '--json',
  );
  expect(results[0].scores).toHaveLength(4);
  expect(readFileSync(at('whole.vtp'), 'latin1')).toContain('"uncertainty"');
  const { code, stdout } = await anafit(
    'correspond',
    at('ring.nrrd'),
    '--template',
    at('model.json'),
    '-o',
    at('none.stl'),
  );
  expect([code, stdout.includes('No match'), existsSync(at('none.stl'))]).toEqual([3, true, false]);
});
