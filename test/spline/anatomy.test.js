import { fitClosedMesh, fitImplicit, fitSegment, listLabels } from 'anafit/core';
import { readStructures } from 'anafit/io';
import { describe, expect, test } from 'vitest';
import { dataPath, hasData, loadVolume } from '../support/data.js';
import { fewPatchesOf, qualityOf } from '../support/fit-quality.js';
import { gap, percentile, range, rms, rowsOf } from '../support/geometry.js';
import { isClosedOutward, smoothnessOf, topologyOf } from '../support/judges.js';
import { maskOf, torus } from '../support/shapes.js';

const SOUND = {
  isWatertight: true,
  gap: expect.toSatisfy((gap) => gap <= 1e-9),
  angle: expect.toSatisfy((angle) => angle <= 1),
};

test.each([
  [[1, 1, 1], 0.063],
  [[0.8, 0.8, 3], 0.244],
])(
  'a torus at spacing %j keeps its hole, and is nearer the truth than the best smoothing',
  (spacing, bestSmoothing) => {
    const { mesh, report } = fitSegment(torus.mask(spacing));
    expect([report.genus, topologyOf(mesh).euler]).toEqual([1, 0]);
    expect(rms(rowsOf(mesh.points).map(torus.distance))).toBeLessThan(0.8 * bestSmoothing);
  },
);

test.each([2, 3, 5])('a plate with %i holes has that genus', (genus) => {
  const mask = maskOf([14 * genus + 8, 22, 7], (i, j) =>
    range(genus).every((k) => gap([i, j], [14 * k + 10.5, 10.5]) > 4),
  );
  const fit = fitSegment(mask);
  expect(topologyOf(fit.mesh).euler).toBe(2 - 2 * genus);
  expect(qualityOf(fit, mask)).toMatchObject({ ...SOUND, dice: expect.toSatisfy((dice) => dice > 0.98) });
});

describe.skipIf(!hasData)('on real data', () => {
  test.each([
    'abdomen/labels.nii.gz',
    'brain-nuclei/labels.nii.gz',
    'chest/heart.nii.gz',
    'ventricles/labels.nii.gz',
  ])('every label of %s is a sound, close and compact solid', async (file) => {
    const volume = await loadVolume(file);
    const all = listLabels(volume).map((label) => {
      const fit = fitSegment(volume, { label });
      const quality = {
        label,
        genus: fit.report.genus,
        few: fewPatchesOf(fit.model),
        ...qualityOf(fit, volume, label),
      };
      expect(quality).toMatchObject(SOUND);
      return quality;
    });
    const large = all.filter(({ voxels }) => voxels >= 1000);
    expect(large.filter(({ dice, volumeError }) => dice < 0.93 || volumeError > 0.02)).toEqual([]);
    expect(
      percentile(
        large.map(({ dice }) => dice),
        50,
      ),
    ).toBeGreaterThanOrEqual(0.97);
    expect(
      percentile(
        large.map(({ compactness }) => compactness),
        50,
      ),
    ).toBeLessThanOrEqual(1 / 3);
    if (!file.startsWith('abdomen')) return;
    const pieces = all.flatMap(({ few }) => few);
    expect(pieces.filter(Boolean).length / pieces.length).toBeGreaterThanOrEqual(0.9);
    // The first and the last vertebra are cut open by the image's edge.
    expect(all.filter(({ label, genus }) => label >= 27 && label <= 32 && genus === 0)).toEqual([]);
  });

  test('the outlines of a lung become a sound solid', async () => {
    const { outlines } = (await readStructures(dataPath('radiotherapy/breast-rtstruct.dcm'))).find(
      ({ name }) => name === 'Lt Lung',
    );
    const implicit = fitImplicit({ outlines });
    const { model, mesh, report } = fitClosedMesh(implicit.mesh);
    expect({
      ...smoothnessOf(model),
      isWatertight: isClosedOutward(mesh) && report.crossings === 0,
    }).toMatchObject(SOUND);
    expect(report.volume / implicit.report.volume).toBeCloseTo(1, 2);
  });
});
