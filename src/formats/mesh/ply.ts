import { forEachFace, quadsOf, type Mesh } from '../../mesh/mesh.js';
import { statedSpace, type Space } from '../space.js';
import { decodeText, encodeText, peekText, splitLines, unreadable, viewOf } from '../text.js';
import { FaceList, type MeshFile } from './faces.js';

interface Element {
  name: string;
  count: number;
  /** A list has the type of its length first. */
  properties: { name: string; types: string[] }[];
}

type Getter = `get${'Int' | 'Uint'}${8 | 16 | 32}` | `getFloat${32 | 64}`;
const TYPES: [names: string[], bytes: number, getter: Getter][] = [
  [['char', 'int8'], 1, 'getInt8'],
  [['uchar', 'uint8'], 1, 'getUint8'],
  [['short', 'int16'], 2, 'getInt16'],
  [['ushort', 'uint16'], 2, 'getUint16'],
  [['int', 'int32'], 4, 'getInt32'],
  [['uint', 'uint32'], 4, 'getUint32'],
  [['float', 'float32'], 4, 'getFloat32'],
  [['double', 'float64'], 8, 'getFloat64'],
];
const LONGEST_HEADER = 65536;
const cutShort = (): Error =>
  unreadable('The PLY file is cut short or corrupt: it holds less than its header says.');

export function parsePly(bytes: Uint8Array): MeshFile {
  const header = /^\W{0,3}ply\s[^]*?end_header[ \t]*(\r\n|\n|\r)/.exec(peekText(bytes, LONGEST_HEADER))?.[0];
  if (!header) throw unreadable('This is no PLY file: it has no header.');
  const body = bytes.subarray(header.length);
  const next = /^format\s+ascii/m.test(header)
    ? textReader(body)
    : binaryReader(body, !/^format\s+binary_big/m.test(header));

  const points: number[] = [];
  const faces = new FaceList();
  for (const { name, count, properties } of parseHeader(header)) {
    for (let item = 0; item < count && properties.length > 0; item++) {
      for (const property of properties) {
        const value = next(property.types[0]);
        if (property.types.length === 1) {
          if (name === 'vertex' && /^[xyz]$/.test(property.name))
            points[3 * item + 'xyz'.indexOf(property.name)] = value;
          continue;
        }
        const list = [];
        while (list.length < value) list.push(next(property.types[1]));
        if (name === 'face' && property.name.startsWith('vertex_ind')) faces.add(list);
      }
    }
  }
  return { mesh: faces.toMesh(Float64Array.from(points)), space: statedSpace(header) };
}

function parseHeader(header: string): Element[] {
  const elements: Element[] = [];
  for (const [keyword, ...fields] of splitLines(header).map((line) => line.trim().split(/\s+/))) {
    if (keyword === 'element') elements.push({ name: fields[0], count: Number(fields[1]), properties: [] });
    if (keyword === 'property')
      elements
        .at(-1)
        ?.properties.push({ name: fields.pop() ?? '', types: fields.filter((field) => field !== 'list') });
  }
  return elements;
}

function textReader(body: Uint8Array): () => number {
  const words = decodeText(body).matchAll(/\S+/g);
  return () => {
    const word = words.next();
    if (word.done) throw cutShort();
    return Number(word.value[0]);
  };
}

function binaryReader(body: Uint8Array, littleEndian: boolean): (type: string) => number {
  const view = viewOf(body);
  let at = 0;
  return (type) => {
    const [, size, getter] = TYPES.find(([names]) => names.includes(type)) ?? [];
    if (!size || !getter) throw unreadable(`The PLY file has a property of the unknown type "${type}".`);
    if (at + size > body.length) throw cutShort();
    return view[getter]((at += size) - size, littleEndian);
  };
}

export function writePly(mesh: Mesh, space: Space): Uint8Array {
  const { points, normals, triangles } = mesh;
  const faceCount = triangles.length / 3 + quadsOf(mesh).length / 4;
  const header = encodeText(
    [
      'ply',
      'format binary_little_endian 1.0',
      `comment anafit output. SPACE=${space}`,
      `element vertex ${points.length / 3}`,
      ...['x', 'y', 'z', ...(normals ? ['nx', 'ny', 'nz'] : [])].map((name) => `property float ${name}`),
      `element face ${faceCount}`,
      'property list uchar int vertex_indices',
      'end_header\n',
    ].join('\n'),
  );
  const columns = normals ? [points, normals] : [points];
  const bytes = new Uint8Array(
    header.length +
      faceCount +
      4 * (columns.length * points.length + triangles.length + quadsOf(mesh).length),
  );
  const view = viewOf(bytes);
  bytes.set(header);
  let at = header.length;
  for (let i = 0; i < points.length; i += 3) {
    for (const values of columns)
      for (let axis = 0; axis < 3; axis++, at += 4) view.setFloat32(at, values[i + axis], true);
  }
  forEachFace(mesh, (face) => {
    bytes[at++] = face.length;
    for (let k = 0; k < face.length; k++, at += 4) view.setInt32(at, face[k], true);
  });
  return bytes;
}
