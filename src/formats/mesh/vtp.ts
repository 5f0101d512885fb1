import { quadsOf, type Mesh } from '../../mesh/mesh.js';
import { concatenate, type NumericArray } from '../../numerics/arrays.js';
import type { Space } from '../space.js';
import { bytesOf, encodeText } from '../text.js';

/** `String.fromCharCode` takes only so many arguments. A multiple of three needs no padding in between. */
const BASE64_CHUNK = 3 * 8192;

/** VTK's XML poly data. Unlike vtk.js's writer, this one can state the frame as 3D Slicer reads it. */
export function writeVtp(mesh: Mesh, space: Space): Uint8Array {
  const { points, triangles, normals } = mesh;
  const quads = quadsOf(mesh);
  const count = triangles.length / 3;
  const offsets = new Uint32Array(count + quads.length / 4).map(
    (_, face) => 3 * (face + 1) + Math.max(0, face + 1 - count),
  );
  return encodeText(`<?xml version="1.0"?>
<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<PolyData>
<FieldData><Array type="String" Name="SPACE" NumberOfTuples="1" format="ascii">${encodeText(space).join(' ')} 0</Array></FieldData>
<Piece NumberOfPoints="${points.length / 3}" NumberOfVerts="0" NumberOfLines="0" NumberOfStrips="0" NumberOfPolys="${offsets.length}">
${normals ? `<PointData Normals="Normals">${dataArray('Normals', 'Float32', Float32Array.from(normals), 3)}</PointData>` : ''}
<Points>${dataArray('Points', 'Float64', points, 3)}</Points>
<Polys>
${dataArray('connectivity', 'Int32', concatenate(Uint32Array, [triangles, quads]))}
${dataArray('offsets', 'Int32', offsets)}
</Polys>
</Piece>
</PolyData>
</VTKFile>
`);
}

function dataArray(name: string, type: string, values: NumericArray, width = 1): string {
  // After a header of four bytes, vtk.js could not read doubles.
  const bytes = concatenate(Uint8Array, [bytesOf(Uint32Array.of(values.byteLength, 0)), bytesOf(values)]);
  let base64 = '';
  for (let at = 0; at < bytes.length; at += BASE64_CHUNK)
    base64 += btoa(String.fromCharCode(...bytes.subarray(at, at + BASE64_CHUNK)));
  return `<DataArray type="${type}" Name="${name}" NumberOfComponents="${width}" format="binary">${base64}</DataArray>`;
}
