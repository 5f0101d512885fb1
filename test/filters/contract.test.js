import vtkSphereSource from '@kitware/vtk.js/Filters/Sources/SphereSource.js';
import macro from '@kitware/vtk.js/macros.js';
import * as anafit from 'anafit';
import { describe, expect, test } from 'vitest';
import { faultOf } from '../support/judges.js';
import { arraysIn, CASES, filterOf, outputsOf, repaint, snapshot } from './cases.js';

test('every filter has a case', () => {
  expect(Object.keys(CASES).sort()).toEqual(
    Object.keys(anafit)
      .filter((name) => name.endsWith('Filter'))
      .sort(),
  );
});

describe.each(Object.keys(CASES))('%s', (name) => {
  test('gives something finite to draw, and a report', () => {
    const { filter } = filterOf(name);
    const [drawable, ...models] = outputsOf(filter);
    expect(filter.getClassName()).toBe(name);
    expect(drawable.getClassName()).toMatch(/^vtk(Poly|Image)Data$/);
    expect(drawable.getNumberOfPoints()).toBeGreaterThan(0);
    for (const data of models.filter((each) => each.isA('vtkModelData')))
      expect(structuredClone(data.getModel())).toEqual(data.getModel());
    expect(arraysIn(outputsOf(filter)).every((array) => array.every(Number.isFinite))).toBe(true);
    expect(filter.getReport().warnings).toBeInstanceOf(Array);
  });

  test('leaves its inputs untouched, and shares no array with them', () => {
    const { filter, inputs } = filterOf(name);
    const before = snapshot(inputs);
    const buffers = new Set(arraysIn(outputsOf(filter)).map(({ buffer }) => buffer));
    expect(snapshot(inputs)).toEqual(before);
    expect(arraysIn(inputs).filter(({ buffer }) => buffers.has(buffer))).toEqual([]);
  });

  test('runs again only when something changed, and is not misled by a spoiled output', () => {
    const { filter, inputs } = filterOf(name);
    const first = filter.getOutputData();
    const expected = snapshot(outputsOf(filter));
    filter.set(structuredClone(CASES[name].options));
    expect(filter.getOutputData()).toBe(first);
    for (const array of arraysIn(outputsOf(filter))) array.fill(0);
    filter.modified();
    expect(snapshot(outputsOf(filter))).toEqual(expected);
    const second = filter.getOutputData();
    inputs[0].modified();
    expect(filter.getOutputData()).not.toBe(second);
  });

  test('sees an edit in place once it is told that it is modified', () => {
    const [used, fresh] = [filterOf(name), filterOf(name)];
    used.filter.update();
    for (const { inputs } of [used, fresh]) repaint(inputs);
    used.filter.modified();
    expect(snapshot(outputsOf(used.filter))).toEqual(snapshot(outputsOf(fresh.filter)));
  });

  test.runIf(CASES[name].change)('follows an option as a new filter would, and refuses NaN for it', () => {
    const [[option, value]] = Object.entries(CASES[name].change);
    const { filter } = filterOf(name);
    const fresh = filterOf(name).filter;
    const before = snapshot(outputsOf(filter));
    for (const each of [filter, fresh]) expect(each[`set${macro.capitalize(option)}`](value)).toBe(true);
    expect(filter[`get${macro.capitalize(option)}`]()).toEqual(value);
    expect(snapshot(outputsOf(filter))).not.toEqual(before);
    expect(snapshot(outputsOf(filter))).toEqual(snapshot(outputsOf(fresh)));
    filter.set({ [option]: Array.isArray(value) ? value.with(0, NaN) : NaN });
    for (let attempt = 0; attempt < 2; attempt++)
      expect(() => filter.getOutputData()).toThrow(anafit.AnafitError);
  });

  test('names a missing input, a wrong one and an unknown option', () => {
    const filter = anafit[name].newInstance(CASES[name].options);
    expect(faultOf(() => filter.getOutputData())).toMatch(/^MISSING_INPUT/);
    filter.setInputData(vtkSphereSource.newInstance());
    expect(faultOf(() => filter.getOutputData())).toMatch(/^INVALID_INPUT.*vtkSphereSource/);
    expect(faultOf(() => anafit[name].newInstance({ tollerance: 1 }))).toMatch(/^INVALID_OPTION.*tollerance/);
  });

  test('can be subclassed', () => {
    let runs = 0;
    const newInstance = macro.newInstance((publicAPI, model, initialValues) => {
      anafit[name].extend(publicAPI, model, initialValues);
      model.classHierarchy.push('vtkCounting');
      publicAPI.requestData = macro.chain(publicAPI.requestData, () => runs++);
    });
    const { filter } = filterOf(name, { newInstance });
    expect(snapshot(outputsOf(filter))).toEqual(snapshot(outputsOf(filterOf(name).filter)));
    expect([runs, filter.isA(name)]).toEqual([1, true]);
  });
});

test('a new connection is followed, even to an older result', () => {
  const sources = [5, 9].map((radius) =>
    vtkSphereSource.newInstance({ radius, thetaResolution: 24, phiResolution: 24 }),
  );
  for (const source of sources) source.update();
  const fit = anafit.vtkSegmentSurfaceFilter.newInstance();
  const radii = sources.map((source) => {
    fit.setInputConnection(source.getOutputPort());
    return Math.round(Math.sqrt(fit.getReport().area / 4 / Math.PI));
  });
  expect(radii).toEqual([5, 9]);
});

test('a new stiffness redoes only the last stage, and progress rises to 1', () => {
  const { filter } = filterOf('vtkSegmentSurfaceFilter');
  const fractions = [];
  filter.onProgress((fraction) => fractions.push(fraction));
  const { chart, refine } = filter.getReport().timings;
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
  filter.setStiffness(10);
  expect(filter.getReport().timings).toMatchObject({ chart, refine });
});

test('a malformed call of addPoses throws, the map goes on, and the history is not copied', () => {
  const filter = anafit.vtkOccupancyMapFilter.newInstance();
  const buffers = new Set();
  for (let k = 0; k < 1000; k++) {
    filter.addPoses([k / 100, 0, 0], [0, 0, 1]);
    buffers.add(filter.getInputData().getPoints().getData().buffer);
  }
  expect(buffers.size).toBeLessThan(12);
  for (const call of [[[1, 2]], [[1, 2, 3], [1]], [[[1], [2], [3]]], []])
    expect(faultOf(() => filter.addPoses(...call))).toMatch(/^INVALID_INPUT/);
  expect(filter.getReport().poses).toBe(1000);
});
