import vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray.js';
import vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { fromPolyData, tableOfPolyData } from '../../filters/common/poly-data.js';
import { checkCoordinates } from '../../src/checks.js';
import type { MeshFile } from '../../src/formats/mesh/faces.js';
import { statedSpace, type Space } from '../../src/formats/space.js';
import { mergeTables, type PointTable } from '../../src/formats/table/points.js';
import { peekText } from '../../src/formats/text.js';
import { mergeMeshes } from '../../src/mesh/mesh.js';
import { corrupt, elementsOf, VtkXmlFile, type XmlElement } from './vtk-xml.js';

const arraysIn = (parent?: XmlElement): XmlElement[] => elementsOf(parent?.content ?? '', 'DataArray');
const isNamed =
  (name: string) =>
  ({ attributes }: XmlElement): boolean =>
    attributes.Name === name;

/** A VTP file's faces or, if it has none, its lines or its points. */
export async function parseVtp(bytes: Uint8Array): Promise<MeshFile | { table: PointTable; space?: Space }> {
  const file = new VtkXmlFile(bytes);
  const [{ content = '' } = {}] = elementsOf(file.xml, 'PolyData');
  const pieces = [];
  for (const piece of elementsOf(content, 'Piece')) pieces.push(await readPiece(file, piece));
  if (pieces.length === 0) throw corrupt('it holds no poly data');
  const stated = [...elementsOf(content, 'Array'), ...arraysIn(elementsOf(content, 'FieldData')[0])].find(
    isNamed('SPACE'),
  );
  const space = stated && statedSpace(`SPACE=${peekText(Uint8Array.from(await file.valuesOf(stated)), 3)}`);
  const surfaces = pieces.filter((piece) => piece.getNumberOfPolys() + piece.getNumberOfStrips() > 0);
  if (surfaces.length > 0) return { mesh: mergeMeshes(surfaces.map(fromPolyData)), space };
  const tables = pieces.map(tableOfPolyData);
  const lines = tables.filter(({ contours }) => contours);
  return { table: mergeTables(lines.length > 0 ? lines : tables), space };
}

async function readPiece(file: VtkXmlFile, { attributes, content }: XmlElement): Promise<vtkPolyData> {
  async function read(array: XmlElement | undefined, count: number, name: string): Promise<Float64Array> {
    const values = array && count !== 0 ? await file.valuesOf(array) : new Float64Array(0);
    if (values.length !== count)
      throw corrupt(`it has ${values.length} numbers for its ${name}, and needs ${count}`);
    return values;
  }
  const pointCount = Number(attributes.NumberOfPoints);
  const points = await read(arraysIn(elementsOf(content, 'Points')[0])[0], 3 * pointCount, 'points');
  checkCoordinates('The file', points);
  const polyData = vtkPolyData.newInstance();
  polyData.getPoints().setData(points, 3);

  for (const kind of ['Lines', 'Strips', 'Polys'] as const) {
    const arrays = arraysIn(elementsOf(content, kind)[0]);
    const ends = await read(
      arrays.find(isNamed('offsets')),
      Number(attributes[`NumberOf${kind}`] ?? 0),
      'offsets',
    );
    const corners = await read(arrays.find(isNamed('connectivity')), ends.at(-1) ?? 0, 'cells');
    if (
      !ends.every((end, k) => end >= (ends[k - 1] ?? 0) && Number.isInteger(end)) ||
      !corners.every((corner) => corner >= 0 && corner < pointCount)
    )
      throw corrupt('its cells do not fit its points');
    const cells = new Uint32Array(ends.length + corners.length);
    ends.forEach((end, k) => {
      const start = ends[k - 1] ?? 0;
      cells[start + k] = end - start;
      cells.set(corners.subarray(start, end), start + k + 1);
    });
    polyData[`get${kind}`]().setData(cells);
  }

  const [pointData] = elementsOf(content, 'PointData');
  for (const array of pointCount > 0 ? arraysIn(pointData) : []) {
    const { Name: name = '', NumberOfComponents = 1, type = '' } = array.attributes;
    const numberOfComponents = Number(NumberOfComponents);
    if (!/Int|Float/.test(type) || !(numberOfComponents >= 1)) continue;
    const values = await read(array, numberOfComponents * pointCount, name);
    const isNormals = name === pointData.attributes.Normals && numberOfComponents === 3;
    const dataArray = vtkDataArray.newInstance({ name, values, numberOfComponents });
    if (isNormals) polyData.getPointData().setNormals(dataArray);
    else polyData.getPointData().addArray(dataArray);
  }
  return polyData;
}
