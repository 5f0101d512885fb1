// Every JavaScript example in the manual is run, on generated files with the names that it uses.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fitSegment } from 'anafit/core';
import { write } from 'anafit/io';
import { beforeAll, expect, test } from 'vitest';
import { ballSeries, CENTRE } from '../support/awkward-ball.js';
import { beanOf } from '../support/beans.js';
import { boneScan } from '../support/bone-scan.js';
import { COMMAND, scratch } from '../support/command.js';
import { cutAway } from '../support/hips.js';
import { element } from '../support/image-files.js';
import { linkPackage, ROOT, run, runModule } from '../support/install.js';
import { scatteredPoints } from '../support/random.js';
import { ball } from '../support/shapes.js';

const at = scratch();
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((name) => name.endsWith('.md'))
  .map((name) => [name, readFileSync(join(ROOT, name), 'utf8')]);
const blocksOf = (language) =>
  pages.flatMap(([name, text]) =>
    Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm')), ([, code]) => [
      name,
      code,
    ]),
  );

beforeAll(async () => {
  linkPackage(at());
  const labels = ball(7, { origin: CENTRE.map((value) => value - 9) });
  for (const name of ['labels', 'scans/a', 'scans/b'])
    await write(at(`${name}.nii.gz`), { ...labels, data: labels.data.map((inside) => 2 * inside) });
  await write(at('model.json'), fitSegment(labels).model);
  mkdirSync(at('ct'));
  for (const { name, bytes } of ballSeries(() => [
    1,
    0,
    element(0x0020000d, 'UI', '1.2.4'),
    element(0x00200052, 'UI', '1.2.5'),
  ]))
    writeFileSync(at(`ct/${name}`), bytes);
  for (const [k, name] of ['first', 'cohort/a', 'cohort/b', 'cohort/c', 'cohort/d'].entries())
    await write(at(`${name}.nii.gz`), beanOf(k).mask);
  await write(at('marks.mrk.json'), { points: Float64Array.from(beanOf(0).landmarks.flat()) });
  await write(at('broken.stl'), cutAway(fitSegment(beanOf(5).mask).model, 1).part);
  const bone = boneScan(1.5);
  await write(at('fixed.nii.gz'), bone);
  await write(at('moving.nii.gz'), { ...bone, origin: bone.origin.map((value) => value + 20) });
  await write(at('from.fcsv'), { points: scatteredPoints(8, 20) });
  await write(at('to.fcsv'), { points: scatteredPoints(8, 20).map((value, k) => value + Math.sin(k)) });
});

test.each(blocksOf('js'))('an example in %s runs', async (_, code) => {
  await expect(runModule(at(), code)).resolves.toBeTypeOf('string');
});

test.each(blocksOf('sh').flatMap(([, code]) => code.match(/^anafit .*/gm) ?? []))('%s', async (line) => {
  expect(await run(at(), 'bash', '-c', line.replace('anafit', `"${process.execPath}" "${COMMAND}"`))).toMatch(
    /Wrote/,
  );
});

test.each(pages)('the links of %s lead somewhere', (name, text) => {
  const broken = Array.from(text.matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)).filter(([, path, anchor]) => {
    const target = join(ROOT, path ? join(dirname(name), path) : name);
    const anchorsOf = () =>
      readFileSync(target, 'utf8')
        .match(/^#+ .*/gm)
        .map((title) =>
          title
            .toLowerCase()
            .replace(/^#+ |[^\p{L}\d -]/gu, '')
            .replaceAll(' ', '-'),
        );
    return !existsSync(target) || (anchor !== '' && !anchorsOf().includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
