import { runInWorker, type RunOptions } from 'anafit/worker';
import { fromImageData, toImageData } from '../../filters/common/image-data.js';
import { vtkSliceInterpolationFilter } from '../../filters/SliceInterpolationFilter/index.js';
import type { FillOptions, FillReport } from '../../src/implicit/fill/fill.js';
import { runAll } from './jobs.js';
import { applyEdits, readVoxels, storageOf } from './labelmap.js';
import { activeSegmentOf, nameOf, refuseLocked, segmentationOf } from './segments.js';

export interface FillSegmentOptions extends Pick<FillOptions, 'axis' | 'join'>, RunOptions {
  /** By default the active segment. */
  segmentIndex?: number;
}

/** Fills a segment in between the slices on which it was painted, in whichever views that was. One undo takes it back. */
export async function fillSegment(
  segmentationId: string,
  options: FillSegmentOptions = {},
): Promise<FillReport> {
  const segmentation = segmentationOf(segmentationId);
  const { segmentIndex = activeSegmentOf(segmentation), axis, join } = options;
  refuseLocked(segmentation, segmentIndex);
  const { volume, value } = storageOf(segmentation, segmentIndex);
  const before = readVoxels(volume);
  const filter = vtkSliceInterpolationFilter.newInstance({ label: value, axis, join });
  filter.setInputData(toImageData(before));
  const [{ outputs, report }] = await runAll(
    [{ name: nameOf(segmentation, segmentIndex), run: (run) => runInWorker(filter, run) }],
    options,
  );
  applyEdits(segmentationId, [{ volume, before: before.data, after: fromImageData(outputs[0]).data }]);
  return report;
}
