import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { AnafitError } from '../../src/errors.js';
import { concatenate } from '../../src/numerics/arrays.js';
import { counted } from '../../src/text.js';
import { OccupancyMap, type OccupancyOptions } from '../../src/volume/occupancy.js';
import { defineFilter } from '../common/define-filter.js';
import { toImageData } from '../common/image-data.js';
import { pointsOf, tableToPolyData } from '../common/poly-data.js';

export interface OccupancyReport {
  poses: number;
  /** Poses that were not finite, or far from the rest. */
  skipped: number;
  warnings: string[];
}

export interface TakesPoses {
  /** Appends one pose or many, as flat x, y, z, to the input. Only those are marked on the next update. */
  addPoses(tips: ArrayLike<number>, directions?: ArrayLike<number>): void;
}

interface Marked {
  map: OccupancyMap;
  settings: string;
  points: Float64Array;
  directions: Float64Array;
}

function posesOf(polyData: vtkPolyData | null): Pick<Marked, 'points' | 'directions'> {
  const points = polyData ? pointsOf(polyData) : new Float64Array();
  const vectors = polyData?.getPointData().getVectors()?.getData();
  return { points, directions: vectors ? Float64Array.from(vectors) : new Float64Array(points.length) };
}

function startsWith(whole: Float64Array, part: Float64Array): boolean {
  for (let k = 0; k < part.length; k++) if (!Object.is(whole[k], part[k])) return false;
  return true;
}

/** The voxels that a catheter has been in. Its input's points are the tips, and their vectors the directions. */
export const vtkOccupancyMapFilter = defineFilter<
  OccupancyOptions,
  [vtkPolyData],
  [vtkImageData],
  OccupancyReport,
  TakesPoses
>({
  className: 'vtkOccupancyMapFilter',
  options: { spacing: true, length: true, radius: true, reach: true },
  inputs: [{ accepts: ['vtkPolyData'] }],
  outputCount: 1,
  methods: (filter) => ({
    addPoses(tips, directions = new Float64Array(tips.length)) {
      const before = posesOf(filter.getInputData());
      filter.setInputData(
        tableToPolyData({
          points: concatenate(Float64Array, [before.points, tips]),
          directions: concatenate(Float64Array, [before.directions, directions]),
        }),
      );
    },
  }),
  run([input], options, _, memory: { marked?: Marked }) {
    const { points, directions } = posesOf(input);
    const settings = [options.spacing, options.length, options.radius, options.reach].join();
    const { marked } = memory;
    const goesOn =
      marked?.settings === settings &&
      startsWith(points, marked.points) &&
      startsWith(directions, marked.directions);
    const [map, done] = goesOn ? [marked.map, marked.points.length] : [new OccupancyMap(options), 0];
    memory.marked = undefined;
    map.add(points.subarray(done), directions.subarray(done));
    memory.marked = { map, settings, points, directions };

    const { poses, skipped, volume } = map;
    if (poses === 0) throw new AnafitError('EMPTY_INPUT', 'There is no pose with finite numbers.');
    const warnings =
      skipped > 0 ? [`Skipped ${counted(skipped, 'pose')} as not finite, or far from the rest.`] : [];
    return {
      outputs: [toImageData({ ...volume, data: volume.data.slice() })],
      report: { poses, skipped, warnings },
    };
  },
});
export type vtkOccupancyMapFilter = ReturnType<typeof vtkOccupancyMapFilter.newInstance>;
