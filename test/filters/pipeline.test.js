import { readImageNode } from '@itk-wasm/image-io';
import vtkITKHelper from '@kitware/vtk.js/Common/DataModel/ITKHelper.js';
import vtkPolyDataNormals from '@kitware/vtk.js/Filters/Core/PolyDataNormals.js';
import vtkMapper from '@kitware/vtk.js/Rendering/Core/Mapper.js';
import * as filters from 'anafit';
import { readImage, readMesh, write } from 'anafit/io';
import { beforeAll, expect, test } from 'vitest';
import { anafit, scratch } from '../support/command.js';
import { largest, largestDifference, rotationOf, rowsOf, transpose } from '../support/geometry.js';
import { ellipsoid } from '../support/shapes.js';

const at = scratch();
let image;

beforeAll(async () => {
  await write(at('oblique.nii.gz'), {
    ...ellipsoid.mask([1.5, 2, 2.5]),
    origin: [100, -50, 20],
    direction: transpose(rotationOf(20, -35, 50)).flat(),
  });
  image = vtkITKHelper.convertItkToVtkImage(await readImageNode(at('oblique.nii.gz')));
});

function drawnPoints(...chain) {
  const mapper = vtkMapper.newInstance();
  chain[0].setInputData(image);
  [...chain, vtkPolyDataNormals.newInstance(), mapper].reduce((before, filter) => {
    filter.setInputConnection(before.getOutputPort());
    return filter;
  });
  const points = mapper.getInputData().getPoints().getData();
  const inPhantom = (point) =>
    Array.from(image.worldToIndex(point), (index, axis) => index * image.getSpacing()[axis] - 39.87);
  expect(largest(rowsOf(points).map((point) => Math.abs(ellipsoid.distance(inPhantom(point)))))).toBeLessThan(
    1,
  );
  return points;
}

test("a user's own oblique image gives the command's closed surface, lying on the image", async () => {
  await anafit('surface', at('oblique.nii.gz'), '-o', at('closed.vtp'));
  expect(
    largestDifference(
      drawnPoints(filters.vtkSegmentSurfaceFilter.newInstance()),
      (await readMesh(at('closed.vtp'))).points,
    ),
  ).toBeLessThan(1e-4);
});

test("the filters one by one give the command's open patch", async () => {
  // ITK's grid differs from the header's in the last digits, which decide between equally short paths.
  image = filters.toImageData((await readImage(at('oblique.nii.gz'))).volume);
  const anchors = [
    [36, 22, 17],
    [26, 28, 18],
    [17, 17, 19],
    [27, 13, 18],
  ].map((index) => [...image.indexToWorld(index)]);
  await write(at('anchors.csv'), { columns: ['x', 'y', 'z'], rows: anchors });
  const { stderr } = await anafit(
    'surface',
    at('oblique.nii.gz'),
    '--anchors',
    at('anchors.csv'),
    '--spans',
    '4,4',
    '-o',
    at('open.vtp'),
  );
  expect(stderr).toBe('');
  const points = drawnPoints(
    filters.vtkVoxelBoundaryFilter.newInstance(),
    filters.vtkSurfaceRegionFilter.newInstance({ anchors }),
    filters.vtkParametricProjectionFilter.newInstance(),
    filters.vtkParametricRegularizationFilter.newInstance(),
    filters.vtkBSplineSurfaceFitFilter.newInstance({ spans: [4, 4] }),
  );
  expect(largestDifference(points, (await readMesh(at('open.vtp'))).points)).toBeLessThan(1e-4);
});
