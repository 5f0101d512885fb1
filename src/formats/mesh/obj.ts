import { forEachFace, type Mesh } from '../../mesh/mesh.js';
import { statedSpace, type Space } from '../space.js';
import { decodeText, encodeText, splitLines, unreadable } from '../text.js';
import { FaceList, type GeometryFile } from './faces.js';

export function parseObj(bytes: Uint8Array): GeometryFile {
  const lists = { v: [] as number[], vn: [] as number[] };
  const faces = new FaceList();
  let space: Space | undefined;
  splitLines(decodeText(bytes).replace(/\\\r?\n/g, ' ')).forEach((line, row) => {
    const [content, comment] = line.split('#', 2);
    if (comment) space ??= statedSpace(comment);
    const [keyword, ...fields] = content.trim().split(/\s+/);
    if (keyword === 'vn') lists.vn.push(...fields.slice(0, 3).map(Number));
    if (keyword !== 'v' && keyword !== 'f') return;
    const values =
      keyword === 'v' ? fields.slice(0, 3).map(Number) : fields.map((field) => parseInt(field, 10) || NaN);
    if (values.length < 3 || !values.every(Number.isFinite))
      throw unreadable(`Line ${row + 1} of the OBJ file needs three numbers.`);
    if (keyword === 'v') lists.v.push(...values);
    else faces.add(values.map((index) => (index < 0 ? lists.v.length / 3 + index : index - 1)));
  });
  return { ...faces.toGeometry(Float64Array.from(lists.v), lists.vn), space };
}

export function writeObj(mesh: Mesh, space: Space): Uint8Array {
  const lines = [`# anafit output. SPACE=${space}`];
  for (const [keyword, values] of [
    ['v', mesh.points],
    ['vn', mesh.normals ?? []],
  ] as const) {
    for (let i = 0; i < values.length; i += 3)
      lines.push(`${keyword} ${values[i]} ${values[i + 1]} ${values[i + 2]}`);
  }
  const corner = (point: number): string => (mesh.normals ? `${point + 1}//${point + 1}` : `${point + 1}`);
  forEachFace(mesh, (face) => lines.push(`f ${Array.from(face, corner).join(' ')}`));
  return encodeText(`${lines.join('\n')}\n`);
}
