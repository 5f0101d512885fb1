import { toImageData, toModelData, toPolyData, vtkShapeModelFilter } from 'anafit';
import { shapeFromScores, ShapeMesher, type CohortReport, type Volume } from 'anafit/core';
import { read } from 'anafit/io';
import { runInWorker } from 'anafit/worker';
import { dataArray } from '../../filters/common/poly-data.js';
import type { SubjectData } from '../../filters/common/subject.js';
import { normalSequence } from '../../src/numerics/statistics.js';
import { rounded } from '../../src/text.js';
import { UPRIGHT } from '../../src/volume/grid.js';
import { robustScale } from '../shell/color-scale.js';
import { checkbox, choice, slider } from '../shell/controls.js';
import { element, hint, section } from '../shell/dom.js';
import { openButtons } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { Downloads, Measurements, SPLINES } from '../shell/results.js';
import { Scatter } from '../shell/scatter.js';
import { Scene } from '../shell/scene.js';
import { Status } from '../shell/status.js';

type Subject = { name: string; data: SubjectData };

const MOST_SLIDERS = 8;

export default function shapesPage(): Page {
  const status = new Status();
  const scene = new Scene();
  const measurements = new Measurements();
  const downloads = new Downloads(status, SPLINES);
  const scatter = new Scatter('Scores along the first two modes. Click a subject.', (dot) =>
    showSubject(members[dot].scores),
  );
  const mirror = checkbox('Mirror the other side', false, learn);
  const scale = checkbox('Take size out', false, learn);
  const coloured = checkbox('Colour by variation', true, draw);
  const subject = choice<number[]>('Subject', [], (): void => showSubject(subject.value));
  const modes = element('div');
  let mesher: ShapeMesher | undefined;
  let shown: number[] = [];
  let sliders: ReturnType<typeof slider>[] = [];
  let members: { name: string; scores: number[] }[] = [];
  let cohort = generatedCohort();
  let unread: string[] = [];

  function learn(): Promise<void> {
    return status.run(`Fitting ${cohort.length} subjects`, async (run) => {
      downloads.offer();
      measurements.clear();
      const names = cohort.map(({ name }) => name);
      // All labels of a mask are one structure.
      const filter = vtkShapeModelFilter.newInstance({
        names,
        threshold: 0.5,
        mirror: mirror.value ? 'auto' : 'no',
        scale: scale.value,
      });
      for (const { data } of cohort) filter.addInputData(data);
      const { outputs, report } = await runInWorker(filter, run);
      const model = outputs[1].getModel();
      mesher = new ShapeMesher(model);
      members = report.members.flatMap(({ scores }, k) => (scores ? { name: names[k], scores } : []));
      offerModes(report);
      scene.frame();
      measurements.show(
        [
          ['Subjects', report.subjects],
          ['Modes for 95%', report.modesFor95],
          ['Generalisation', report.generalisation, 'mm'],
          ['Specificity', report.specificity, 'mm'],
        ],
        [...unread, ...report.warnings],
      );
      downloads.offer('shape', (extension) =>
        extension === '.json' ? model : shapeFromScores(model, shown),
      );
      return 'The .json file is the whole model. The others are the shape that shows.';
    });
  }

  function offerModes({ compactness, modesFor95 }: CohortReport): void {
    sliders = compactness.slice(0, Math.min(MOST_SLIDERS, Math.max(3, modesFor95))).map((held, k) =>
      slider(
        `Mode ${k + 1}, ${Math.round(100 * (held - (compactness[k - 1] ?? 0)))}%`,
        { min: -3, max: 3, step: 0.05, value: 0, format: (value) => `${rounded(value)} σ` },
        () => {
          shown = compactness.map((_, mode) => (mode === k ? sliders[k].value : (shown[mode] ?? 0)));
          subject.select(() => false);
          draw();
        },
      ),
    );
    modes.replaceChildren(...sliders.map(({ root }) => root));
    subject.offer([
      ['The mean', []],
      ...members.map(({ name, scores }): [string, number[]] => [name, scores]),
    ]);
    showSubject(subject.value);
  }

  function showSubject(scores: number[]): void {
    shown = scores;
    subject.select((value) => value === scores);
    sliders.forEach((each, k) => (each.value = scores[k] ?? 0));
    draw();
  }

  function draw(): void {
    if (!mesher) return;
    const shape = toPolyData(mesher.meshAt(shown));
    shape.getPointData().setScalars(dataArray('variation', mesher.variation));
    const colours = coloured.value ? robustScale(mesher.variation, 0.98, false) : undefined;
    scene.show('shape', shape, { scale: colours });
    scene.showLegend(colours && { ...colours, title: 'Variation, mm RMS' });
    scatter.draw(
      members.map(({ scores }) => scores.slice(0, 2)),
      shown,
    );
  }

  async function open(files: File[]): Promise<void> {
    status.show('busy', 'Reading…');
    [cohort, unread] = [[], []];
    for (const file of files
      .filter(({ name }) => !name.startsWith('.'))
      .toSorted((a, b) => a.name.localeCompare(b.name))) {
      const { name } = file;
      try {
        const content = await read(file);
        if (content.kind === 'image') cohort.push({ name, data: toImageData(content.image.volume) });
        else if (content.kind === 'mesh') cohort.push({ name, data: toPolyData(content.mesh) });
        else if (content.kind === 'model' && content.model.kind === 'spline-surface')
          cohort.push({ name, data: toModelData(content.model) });
        else unread.push(`${name} is no mask, mesh or fit.`);
      } catch (error) {
        unread.push((error as Error).message);
      }
    }
    if (cohort.length > 0) await learn();
    else status.show('error', unread[0] ?? 'There are no files.');
  }

  void learn();
  return page({
    controls: [
      section(
        'Cohort',
        openButtons(open),
        hint('One mask or mesh for each subject, in any pose.'),
        mirror.root,
        scale.root,
      ),
      section('Shape', subject.root, modes, coloured.root),
    ],
    views: [scene.root, scatter.root],
    results: [measurements.root, downloads.root],
    status,
    onFiles: open,
  });
}

/** Beans that differ in length, bend and taper. */
function generatedCohort(): Subject[] {
  const normal = normalSequence();
  return Array.from({ length: 12 }, (_, k) => {
    const [length, bend, taper] = [19 + 1.5 * normal(), 0.018 + 0.004 * normal(), 0.25 + 0.07 * normal()];
    const data = new Uint8Array(48 ** 3).map((_, n) => {
      const [x, y, z] = [n % 48, Math.floor(n / 48) % 48, Math.floor(n / 48 ** 2)].map(
        (index) => index - 23.5,
      );
      const girth = 1 + (taper * x) / length;
      return Number(
        Math.hypot(x / length, (y - 0.016 * x * z) / (6 * girth), (z + bend * x * x) / (8 * girth)) < 1,
      );
    });
    const volume: Volume = {
      data,
      size: [48, 48, 48],
      origin: [0, 0, 0],
      spacing: [1, 1, 1],
      direction: UPRIGHT,
    };
    return { name: `Subject ${k + 1}`, data: toImageData(volume) };
  });
}
