import { unreadable } from '../../src/formats/text.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import { itemsOf, numbersOf, textOf, type DataSet } from './dicom.js';

/** One region of interest of a DICOM structure set. */
export interface Structure {
  number: number;
  name: string;
  /** Red, green and blue, from 0 to 1. */
  color?: Vec3;
  /** Its closed outlines, each as flat x, y, z. Points and open lines are left out. */
  outlines: Float64Array[];
}

const TAG = {
  modality: 'x00080060',
  regions: 'x30060020',
  number: 'x30060022',
  name: 'x30060026',
  color: 'x3006002a',
  regionContours: 'x30060039',
  contours: 'x30060040',
  type: 'x30060042',
  count: 'x30060046',
  data: 'x30060050',
  referencedNumber: 'x30060084',
};

export const isStructureSet = (set: DataSet): boolean =>
  textOf(set, TAG.modality) === 'RTSTRUCT' || TAG.regions in set.elements;

export function readStructures(set: DataSet): Structure[] {
  if (!(TAG.regionContours in set.elements))
    throw unreadable('The structure set has no contours, and may be cut short.');
  return itemsOf(set, TAG.regions).map((region) => {
    const [number] = numbersOf(region, TAG.number);
    const name = textOf(region, TAG.name) || `ROI ${number}`;
    const entries = itemsOf(set, TAG.regionContours).filter(
      (entry) => numbersOf(entry, TAG.referencedNumber)[0] === number,
    );
    const color = entries.flatMap((entry) => numbersOf(entry, TAG.color)).map((value) => value / 255);
    const outlines = entries
      .flatMap((entry) => itemsOf(entry, TAG.contours))
      .filter((contour) => textOf(contour, TAG.type).startsWith('CLOSED'))
      .map((contour) => {
        const points = Float64Array.from(numbersOf(contour, TAG.data));
        const [count = points.length / 3] = numbersOf(contour, TAG.count);
        if (points.length === 3 * count && points.every(Number.isFinite)) return points;
        throw unreadable(
          `An outline of ${JSON.stringify(name)} should have ${count} points, but has ${points.filter(Number.isFinite).length} numbers.`,
        );
      });
    return {
      number,
      name,
      ...(color.length === 3 && color.every(Number.isFinite) && { color: color as Vec3 }),
      outlines,
    };
  });
}
