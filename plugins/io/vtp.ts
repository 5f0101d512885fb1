import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { fromPolyData, tableOfPolyData } from '../../filters/common/poly-data.js';
import { AnafitError } from '../../src/errors.js';
import { mergeMeshes } from '../../src/mesh/mesh.js';
import type { MeshFile } from '../../src/formats/mesh/faces.js';
import { statedSpace, type Space } from '../../src/formats/space.js';
import { mergeTables, type PointTable } from '../../src/formats/table/points.js';

/** A VTP file's faces or, if it has none, its lines or its points. */
export async function parseVtp(bytes: Uint8Array): Promise<MeshFile | { table: PointTable; space?: Space }> {
  const { default: vtkXMLPolyDataReader } = await import('@kitware/vtk.js/IO/XML/XMLPolyDataReader.js');
  const reader = vtkXMLPolyDataReader.newInstance();
  let pieces: vtkPolyData[];
  try {
    reader.parseAsArrayBuffer(new Uint8Array(bytes).buffer);
    pieces = (reader.get('output') as { output: vtkPolyData[] }).output;
    if (pieces.length === 0) throw new Error('It holds no poly data.');
  } catch (cause) {
    throw new AnafitError(
      'UNREADABLE_FILE',
      'The file cannot be read as VTP: it is of another format, corrupt or cut short.',
      { cause },
    );
  }
  const stated = pieces[0].getFieldData().getArrayByName('SPACE')?.getData()[0];
  const space = statedSpace(`SPACE=${stated}`);
  const surfaces = pieces.filter((piece) => piece.getNumberOfPolys() + piece.getNumberOfStrips() > 0);
  if (surfaces.length > 0) return { mesh: mergeMeshes(surfaces.map(fromPolyData)), space };
  const tables = pieces.map(tableOfPolyData);
  const lines = tables.filter(({ contours }) => contours);
  return { table: mergeTables(lines.length > 0 ? lines : tables), space };
}
