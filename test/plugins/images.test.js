import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { listLabels } from 'anafit/core';
import { encode, readImage } from 'anafit/io';
import { describe, expect, test } from 'vitest';
import { indexToWorld } from '../../src/volume/grid.js';
import { dataPath, hasData, loadVolume } from '../support/data.js';
import { largestDifference, range, rotationOf, transpose } from '../support/geometry.js';
import { dicomSeries, niftiFile } from '../support/image-files.js';
import { ball } from '../support/shapes.js';

const oblique = ball(20, {
  origin: [5, -7, 11],
  spacing: [0.5, 0.7, 3],
  direction: transpose(rotationOf(10, 20, 30)).flat(),
});
const geometryOf = ({ size, origin, spacing, direction }) => [...size, ...origin, ...spacing, ...direction];

describe.each(['a.nii', 'a.nii.gz', 'a.nrrd', 'A.MHA'])('%s', (name) => {
  test('keeps its voxels and geometry', async () => {
    const { volume, warnings } = await readImage({ name, bytes: await encode(name, oblique) });
    expect(largestDifference(volume.data, oblique.data)).toBe(0);
    expect(largestDifference(geometryOf(volume), geometryOf(oblique))).toBeLessThan(1e-5);
    expect(warnings).toEqual([]);
  });

  test('is refused when it is cut short or is text, and the exit code stays', async () => {
    const bytes = await encode(name, oblique);
    for (const damaged of [
      bytes.subarray(0, bytes.length - 200),
      new TextEncoder().encode('Dear colleague, '.repeat(50)),
    ]) {
      await expect(readImage({ name, bytes: damaged })).rejects.toMatchObject({
        code: 'UNREADABLE_FILE',
        message: expect.stringContaining(name),
      });
    }
    expect(process.exitCode).toBeFalsy();
  });
});

describe('NIfTI', () => {
  const labels = [0, 1, 300, 70000, 0, 0, 1, 1];
  const upright = (x = 0) => [
    [1, 0, 0, x],
    [0, 1, 0, 0],
    [0, 0, 1, 0],
  ];

  test.each([
    [[2, 2, 2], BigInt64Array.from(labels, BigInt)],
    [[2, 2, 2], BigUint64Array.from(labels, BigInt)],
    [[2, 2, 2], Float32Array.from(labels)],
    [[2, 2, 2, 1], Int32Array.from(labels)],
  ])('labels of size %j in %o read as int32 ones do', async (dims, data) => {
    const { volume } = await readImage(niftiFile(dims, data, { sform: upright() }));
    expect([volume.size, [...volume.data], listLabels(volume)]).toEqual([[2, 2, 2], labels, [1, 300, 70000]]);
  });

  test('a sheared sform is used as it is', async () => {
    const { volume, warnings } = await readImage(
      niftiFile([2, 2, 2], Int32Array.from(labels), {
        sform: [
          [1, 0.02, 0, 5],
          [0, 1, 0, 6],
          [0, 0, 2, 7],
        ],
      }),
    );
    expect(largestDifference(indexToWorld(volume, [1, 1, 1]), [-6.02, -7, 9])).toBeLessThan(1e-6);
    expect(warnings.join()).toMatch(/sform was used/);
  });

  test('of two forms that disagree, the one used is named', async () => {
    const { volume, warnings } = await readImage(
      niftiFile([2, 2, 2], Int32Array.from(labels), { sform: upright(10), qform: [0, 0, 0] }),
    );
    expect(volume.origin[0]).toBe(-10);
    expect(warnings.join()).toMatch(/10.0 mm apart. The sform was used/);
  });

  test('a time series, and a header that claims more than the file holds, are refused', async () => {
    await expect(readImage(niftiFile([2, 2, 1, 2], Int32Array.from(labels)))).rejects.toThrow(/2 volumes/);
    const { bytes } = niftiFile([30000, 30000, 30000], Int32Array.from(labels));
    await expect(readImage({ name: 'a.nii.gz', bytes: gzipSync(bytes) })).rejects.toThrow(/cut short/);
  });
});

describe('DICOM', () => {
  const ramp = (x, y, z) => 20 * x + 30 * y + 40 * z;
  const even = range(6).map((k) => [3, 4, 2 * k]);

  test('shuffled, doubled and stray files change nothing', async () => {
    const files = dicomSeries(even, ramp);
    const clean = await readImage(files);
    expect(geometryOf(clean.volume).slice(0, 9)).toEqual([24, 20, 6, 3, 4, 0, 0.5, 1, 2]);
    expect(
      await readImage(
        [3, 0, 5, 1, 4, 2, 3].map((k) => files[k]).concat({ name: 'notes.txt', bytes: Uint8Array.of(65) }),
      ),
    ).toEqual(clean);
  });

  test('two series are listed, and one can be chosen', async () => {
    const files = [...dicomSeries(even, ramp), ...dicomSeries(even.slice(2), ramp, { series: 2 })];
    await expect(readImage(files)).rejects.toThrow('1: "Phase 1", 6 slices; 2: "Phase 2", 4 slices');
    for (const series of [2, 'Phase 2', '1.2.3.2'])
      expect((await readImage(files, { series })).volume.size[2]).toBe(4);
  });

  test.each([
    ['a gantry tilt', even.map(([x, y, z]) => [x, y + 0.3 * z, z])],
    ['a missing slice', even.toSpliced(3, 1)],
    ['uneven gaps', [0, 1, 2, 5, 8, 10].map((z) => [3, 4, z])],
  ])('%s is resampled into the right place', async (_, positions) => {
    const { volume, warnings } = await readImage(dicomSeries(positions, ramp));
    const [width, height, depth] = volume.size;
    for (const k of range(depth))
      expect(
        Math.abs(volume.data[(k * height + 10) * width + 7] - ramp(...indexToWorld(volume, [7, 10, k]))),
      ).toBeLessThanOrEqual(1);
    expect(warnings.join()).toMatch(/resampled/);
  });

  test('slices at their own angles, and one that is cut short, are refused', async () => {
    await expect(
      readImage(
        dicomSeries(even, ramp, { orientationOf: (k) => [1, 0, 0, 0, Math.cos(k / 9), Math.sin(k / 9)] }),
      ),
    ).rejects.toThrow(/own angle/);
    const files = dicomSeries(even, ramp);
    await expect(
      readImage(files.with(2, { name: 'third', bytes: files[2].bytes.subarray(0, 900) })),
    ).rejects.toThrow(/third is corrupt or cut short/);
  });
});

describe.skipIf(!hasData)('on real data', () => {
  test('a JPEG 2000 series lies on the grid of its labels', async () => {
    const [ct, labels] = [await loadVolume('abdomen/dicom'), await loadVolume('abdomen/dicom-labels.nii.gz')];
    const centreOf = (volume) =>
      indexToWorld(
        volume,
        volume.size.map((count) => (count - 1) / 2),
      );
    expect(ct.size).toEqual(labels.size);
    expect(largestDifference(centreOf(ct), centreOf(labels))).toBeLessThan(0.01);
  });

  test.each(['chest.seg.nrrd', 'chest-layers.seg.nrrd'])(
    '%s has named segments, each in its layer',
    async (name) => {
      const { layers, segments } = await readImage({ name, bytes: readFileSync(dataPath(`slicer/${name}`)) });
      expect(segments.map((segment) => segment.name)).toContain('ribs');
      for (const { layer, label, color } of segments)
        expect([layers[layer].data.includes(label), color.length]).toEqual([true, 3]);
    },
  );
});
