import { fitImplicit, fitSegment, mergeSurfaces, rasterizeModel } from 'anafit/core';
import { encode, readImage, readStructures } from 'anafit/io';
import dcmjs from 'dcmjs';
import validator from 'gltf-validator';
import { expect, test } from 'vitest';
import { BALL, ballSeries, CENTRE } from '../support/awkward-ball.js';
import { gap, largestDifference, range, rowsOf } from '../support/geometry.js';
import { element } from '../support/image-files.js';
import { circle, encloses } from '../support/outlines.js';
import { sampleVolume } from '../support/shapes.js';

const like = ballSeries(() => [
  1,
  0,
  element(0x00100010, 'PN', 'Doe^Jane'),
  element(0x0020000d, 'UI', '1.2.4'),
  element(0x00200052, 'UI', '1.2.5'),
]);
const LABELS = sampleVolume(BALL, (...point) =>
  gap(point, CENTRE) < 10 ? Number(gap(point, CENTRE) > 5) : 5 * (gap(point, [22, 38, 70]) < 4),
);
const IDENTITIES = [
  { label: 1, name: 'Hülle <1>', color: [1, 0, 0] },
  { label: 5, name: 'Knot', color: [0, 0.2, 1] },
];
const model = mergeSurfaces(
  IDENTITIES.map((identity) => {
    const fitted = fitSegment(LABELS, { label: identity.label }).model;
    return { ...fitted, solids: fitted.solids.map((solid) => ({ ...solid, ...identity })) };
  }),
);
const mask = rasterizeModel(model, BALL);
const parse = (bytes) =>
  dcmjs.data.DicomMetaDictionary.naturalizeDataset(
    dcmjs.data.DicomMessage.readFile(bytes.slice().buffer).dict,
  );

test('a structure set has names, colours, holes and references', async () => {
  const bytes = await encode('a.dcm', model, { like });
  const set = parse(bytes);
  expect(set).toMatchObject({
    Modality: 'RTSTRUCT',
    StudyInstanceUID: '1.2.4',
    FrameOfReferenceUID: '1.2.5',
  });
  expect(String(set.PatientName)).toBe('Doe^Jane');
  expect([...set.StructureSetROISequence].map(({ ROINumber, ROIName }) => [ROINumber, ROIName])).toEqual([
    [1, 'Hülle <1>'],
    [5, 'Knot'],
  ]);
  const filled = new Uint8Array(mask.data.length);
  for (const { ContourSequence, ReferencedROINumber } of set.ROIContourSequence) {
    for (const { ContourData, ContourImageSequence } of ContourSequence) {
      const k = (ContourData[2] - 30) / 2;
      expect(ContourImageSequence[0].ReferencedSOPInstanceUID).toBe(`1.2.3.${k}`);
      for (const pixel of range(576))
        if (encloses(rowsOf(ContourData), [10 + (pixel % 24), 20 + 1.5 * Math.floor(pixel / 24)]))
          filled[576 * k + pixel] = ReferencedROINumber;
    }
  }
  expect(filled.filter((label, voxel) => label !== mask.data[voxel]).length).toBeLessThan(
    0.01 * mask.data.filter(Boolean).length,
  );
  expect(await readStructures({ name: 'a.dcm', bytes })).toMatchObject(
    IDENTITIES.map(({ name, color }) => ({ name, color })),
  );
});

test.each([
  ['a model', model, mask],
  ['a label map', { ...LABELS, segments: IDENTITIES }, LABELS],
])('the segmentation of %s reads back voxel for voxel in dcmjs', async (_, data, expected) => {
  const bytes = await encode('a.dcm', data, { like, dicom: 'seg' });
  const { PerFrameFunctionalGroupsSequence: frames, PixelData, SegmentSequence } = parse(bytes);
  const bits = dcmjs.data.BitArray.unpack(PixelData[0]);
  const filled = new Uint8Array(mask.data.length);
  frames.forEach(({ PlanePositionSequence: [place], SegmentIdentificationSequence: [segment] }, f) => {
    for (const pixel of range(576))
      if (bits[576 * f + pixel])
        filled[288 * (place.ImagePositionPatient[2] - 30) + pixel] =
          IDENTITIES[segment.ReferencedSegmentNumber - 1].label;
  });
  expect(largestDifference(filled, expected.data)).toBe(0);
  expect([...SegmentSequence].map(({ SegmentLabel }) => SegmentLabel)).toEqual(['Hülle <1>', 'Knot']);
  const { segments } = await readImage({ name: 'a.dcm', bytes });
  expect(gap(segments[1].color, IDENTITIES[1].color)).toBeLessThan(0.005);
});

test('what cannot lie on the series is refused, and what it cuts short is warned of', async () => {
  const tube = (...heights) =>
    fitImplicit({ outlines: heights.map((z) => circle(5, [22, 38, z]).flat()) }).model;
  await expect(encode('a.dcm', model)).rejects.toThrow(/--like/);
  await expect(encode('a.dcm', tube(200, 205), { like })).rejects.toThrow(/another scan/);
  const warnings = [];
  await encode('a.dcm', tube(70, 80, 90), { like, onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([expect.stringMatching(/series ends within/)]);
});

test("a GLB is valid, and has its names and colours, in glTF's metres and axes", async () => {
  const bytes = await encode('a.glb', model);
  expect((await validator.validateBytes(bytes)).issues).toMatchObject({ numErrors: 0, numWarnings: 0 });
  const { nodes, meshes, accessors, materials } = JSON.parse(
    Buffer.from(bytes.subarray(20, 20 + Buffer.from(bytes).readUInt32LE(12))),
  );
  expect(nodes.map(({ name }) => name)).toEqual(['Hülle <1>', 'Knot']);
  expect(materials[0].pbrMetallicRoughness.baseColorFactor).toEqual([1, 0, 0, 1]);
  const { min, max } = accessors[meshes[0].primitives[0].attributes.POSITION];
  // Left is +x, up is +y, and the front is +z.
  expect(
    gap(
      min.map((low, k) => (low + max[k]) / 2),
      [0.022, 0.054, -0.038],
    ),
  ).toBeLessThan(5e-4);
});
