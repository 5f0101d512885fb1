import vtkSphereSource from '@kitware/vtk.js/Filters/Sources/SphereSource.js';
import vtkXMLPolyDataReader from '@kitware/vtk.js/IO/XML/XMLPolyDataReader.js';
import vtkXMLPolyDataWriter from '@kitware/vtk.js/IO/XML/XMLPolyDataWriter.js';
import { deflateSync } from 'node:zlib';
import { fromPolyData } from 'anafit';
import { encode, readMesh } from 'anafit/io';
import { expect, test } from 'vitest';
import { largestDifference } from '../support/geometry.js';

const sphere = vtkSphereSource.newInstance().getOutputData();
const parse = (...parts) =>
  readMesh({ name: 'a.vtp', bytes: Buffer.concat(parts.map((part) => Buffer.from(part))) });

test.each(['ascii', 'binary'])(
  'what vtk.js writes as %s is read, and it reads what we write',
  async (format) => {
    const mesh = await parse(vtkXMLPolyDataWriter.newInstance({ format }).write(sphere));
    expect(mesh.triangles).toEqual(fromPolyData(sphere).triangles);
    const reader = vtkXMLPolyDataReader.newInstance();
    reader.parseAsArrayBuffer((await encode('a.vtp', mesh)).buffer);
    expect(
      largestDifference(reader.getOutputData().getPoints().getData(), sphere.getPoints().getData()),
    ).toBeLessThan(1e-6);
  },
);

test.each([
  ['raw', false],
  ['raw', true],
  ['base64', false],
  ['base64', true],
])('arrays appended as %s are read (compressed: %s)', async (encoding, isPacked) => {
  const points = Float32Array.of(0, 0, 0, 1, 0, 0, 0, 2, 0);
  const arrays = [points, BigInt64Array.of(0n, 1n, 2n), BigInt64Array.of(3n)].map(({ buffer }) => {
    const data = isPacked ? deflateSync(buffer) : Buffer.from(buffer);
    const header = Buffer.from(
      Uint32Array.from(isPacked ? [1, 32768, buffer.byteLength, data.length] : [data.length]).buffer,
    );
    return Buffer.concat(
      [header, data].map((part) => (encoding === 'raw' ? part : Buffer.from(part.toString('base64')))),
    );
  });
  const array = (k, name, type) =>
    `<DataArray type="${type}" Name="${name}" format="appended" offset="${Buffer.concat(arrays.slice(0, k)).length}"/>`;
  const mesh = await parse(
    `<VTKFile type="PolyData" ${isPacked ? 'compressor="vtkZLibDataCompressor"' : ''}><PolyData><Piece NumberOfPoints="3" NumberOfPolys="1">
    <Points>${array(0, 'Points', 'Float32')}</Points><Polys>${array(1, 'connectivity', 'Int64')}${array(2, 'offsets', 'Int64')}</Polys>
    </Piece></PolyData><AppendedData encoding="${encoding}">\n_`,
    ...arrays,
    '\n</AppendedData></VTKFile>',
  );
  expect([[...mesh.points], [...mesh.triangles]]).toEqual([[...points], [0, 1, 2]]);
});

test('a count that its array does not bear out is refused', async () => {
  const text = vtkXMLPolyDataWriter.newInstance({ format: 'ascii' }).write(sphere);
  for (const key of ['NumberOfPoints', 'NumberOfPolys'])
    await expect(parse(text.replace(`${key}="`, `${key}="99`))).rejects.toThrow(/numbers for its/);
});
