// Poly data as plain data, which can be cloned or sent to a worker. vtk.js's own `getState` turns typed arrays
// into ordinary ones.

import vtkCellArray from '@kitware/vtk.js/Common/Core/CellArray.js';
import type vtkDataSetAttributes from '@kitware/vtk.js/Common/DataModel/DataSetAttributes.js';
import vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import type { NumericArray } from '../../src/numerics/arrays.js';
import { dataArray } from './poly-data.js';

const CELLS = ['Verts', 'Lines', 'Polys', 'Strips'] as const;
const FIELDS = ['PointData', 'CellData', 'FieldData'] as const;
const ROLES = ['Scalars', 'Vectors', 'Normals', 'TCoords'] as const;

interface PackedArray {
  name: string;
  values: NumericArray;
  width: number;
  role?: (typeof ROLES)[number];
}

export interface PackedPolyData {
  points: NumericArray;
  cells: NumericArray[];
  fields: PackedArray[][];
}

/** The result shares the poly data's arrays. */
export function packPolyData(polyData: vtkPolyData): PackedPolyData {
  return {
    points: polyData.getPoints().getData() as NumericArray,
    cells: CELLS.map((kind) => polyData[`get${kind}`]().getData() as NumericArray),
    fields: FIELDS.map((kind) => {
      const field = polyData[`get${kind}`]() as vtkDataSetAttributes;
      return field
        .getArrays()
        .filter((array) => ArrayBuffer.isView(array.getData()))
        .map((array) => ({
          name: array.getName(),
          values: array.getData() as NumericArray,
          width: array.getNumberOfComponents(),
          role: ROLES.find((role) => field[`get${role}`]?.() === array),
        }));
    }),
  };
}

export function unpackPolyData({ points, cells, fields }: PackedPolyData): vtkPolyData {
  const polyData = vtkPolyData.newInstance();
  polyData.getPoints().setData(points, 3);
  CELLS.forEach(
    (kind, k) =>
      cells[k].length > 0 && polyData[`set${kind}`](vtkCellArray.newInstance({ values: cells[k] })),
  );
  FIELDS.forEach((kind, k) => {
    const field = polyData[`get${kind}`]() as vtkDataSetAttributes;
    for (const { name, values, width, role } of fields[k]) {
      const array = dataArray(name, values, width);
      if (role) field[`set${role}`](array);
      else field.addArray(array);
    }
  });
  return polyData;
}

export const copyPolyData = (polyData: vtkPolyData): vtkPolyData =>
  unpackPolyData(structuredClone(packPolyData(polyData)));
