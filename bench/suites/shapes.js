import { readdirSync } from 'node:fs';
import { toModelData, vtkShapeInstanceFilter } from 'anafit';
import * as core from 'anafit/core';
import * as similarity from '../../dist/src/numerics/procrustes.js';
import { dataPath, loadVolume } from '../../test/support/data.js';
import { average, gap, largest, rowsOf } from '../../test/support/geometry.js';
import { completionErrors, loadHips } from '../../test/support/hips.js';
import { race, report, reportRatio, timeOf } from '../support/measure.js';

const masks = await Promise.all(
  readdirSync(dataPath('hippocampi'))
    .sort()
    .map((file) => loadVolume(`hippocampi/${file}`)),
);
const options = { threshold: 0.5, mirror: 'auto' };
const { report: forty } = core.fitShapeModel(masks.slice(0, 40), options);
report('40 hippocampi: generalisation, mm', forty.generalisation, { atMost: 0.7 });
report('  specificity, mm', forty.specificity, { atMost: 1.1 });
report('  modes for 95%', forty.modesFor95, { atMost: 25 });
const [alone, all, tenth] = await race(
  [
    () => masks.forEach((mask) => core.fitSegment(mask, { threshold: 0.5 })),
    () => core.fitShapeModel(masks, options),
    () => core.fitShapeModel(masks.slice(0, 10), options),
  ],
  { rounds: 1, warmUps: 0 },
);
reportRatio('100 hippocampi: their model / fitting each alone', all, alone, { atMost: 3 });
reportRatio('  100 / 10', all, tenth, { atMost: 12 });

const [first, ...others] = await loadHips();
const template = core.fitClosedMesh(first.mesh).model;
const fits = [];
let [free, guided] = [0, 0];
for (const { mesh } of others) {
  free += await timeOf(() => core.fitClosedMesh(mesh));
  guided += await timeOf(() => fits.push(core.fitTemplate(template, mesh)));
}
const errors = fits.map(({ model }, k) => {
  const truth = rowsOf(others[k].landmarks);
  return average(
    rowsOf(core.transferPoints(template, model, first.landmarks)).map((point, i) => gap(point, truth[i])),
  );
});
report('18 hips: mean landmark error, mm', average(errors), { atMost: 4 });
report('  worst subject, mm', largest(errors), { atMost: 5.5 });
report('  worst mean distance, mm', largest(fits.map((fit) => fit.report.meanDistance)), { atMost: 0.6 });
reportRatio('  from a template / free', guided, free, { atMost: 2 });

const models = [template, ...fits.map(({ model }) => model)];
const misses = models.map((fit, k) =>
  completionErrors(core.fitShapeModel(models.toSpliced(k, 1)).model, fit, k, similarity),
);
const [completed, usual] = ['completed', 'mean'].map((key) => average(misses.map((miss) => miss[key])));
report(
  "  a missing fifth: error / the mean shape's",
  completed / usual,
  { atMost: 0.7 },
  `${completed.toFixed(2)} / ${usual.toFixed(2)} mm`,
);

const { model } = core.fitShapeModel(models);
const [mesher, instance] = [new core.ShapeMesher(model), vtkShapeInstanceFilter.newInstance()];
instance.setInputData(toModelData(model));
const scores = () => model.modes.map(Math.random);
const [mesh, solid] = await race(
  [() => mesher.meshAt(scores()), () => instance.setScores(scores()) && instance.update()],
  { rounds: 21 },
);
report('  a new mesh for a slider, ms', mesh, { atMost: 16 });
report('  with its spline, from the filter, ms', solid);
