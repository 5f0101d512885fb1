import { about, AnafitError } from '../../../src/errors.js';
import { listed } from '../../../src/text.js';
import type { Volume } from '../../../src/volume/grid.js';
import { labelsIfLabelMap, listLabels } from '../../../src/volume/labels.js';
import { forEachRunWithin, paintLayer, type Segment } from '../../../src/volume/segments.js';
import { stemOf, type LoadedFile } from '../platform.js';
import { readFrame, type ImageFile, type OpenImage } from './image-file.js';

/** The labels of a folder fit in 16 bits. */
const HIGHEST_LABEL = 2 ** 16 - 1;

/**
 * A mask for each structure, as one segmentation. A file's label is its place among the names, empty masks too, so that
 * a cohort's folders agree.
 */
export async function readMasks(
  given: readonly LoadedFile[],
  open: (file: LoadedFile) => Promise<OpenImage>,
): Promise<ImageFile> {
  const files = given.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const twin = files.find((file, k) => k > 0 && file.name === files[k - 1].name);
  if (twin)
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `There are several masks named ${twin.name}, as in a folder of several patients. Give each folder by itself.`,
    );
  const layers: Volume[] = [];
  const segments: Segment[] = [];
  const absent = [];
  const warnings = [];
  let nextLabel = files.length + 1;
  for (const [k, file] of files.entries()) {
    const name = stemOf(file.name);
    const mask = await open(file)
      .then(readFrame)
      .catch((error: unknown) => Promise.reject(about(file.name, error)));
    warnings.push(...mask.warnings.map((warning) => `${file.name}: ${warning}`));
    const { volume } = mask;
    const labels = labelsIfLabelMap(volume) ?? [];
    const parts =
      mask.segments.length > 0
        ? mask.segments
        : labels.map((label): Segment => ({ label, layer: 0, name: `${label}` }));
    if (parts.length === 0 && listLabels(volume)?.length === 0) absent.push({ label: k + 1, name });
    else if (parts.length === 0)
      warnings.push(`${file.name} is a grey image and no mask, so it was left out.`);
    parts.forEach((part, p) => {
      const label = p === 0 ? k + 1 : nextLabel++;
      const { data } = mask.layers[part.layer];
      const runs: number[] = [];
      forEachRunWithin(data, part.label, part.label, (first, count) => runs.push(first, count));
      const layer = paintLayer(layers, volume, label, HIGHEST_LABEL, (visit) => {
        for (let r = 0; r < runs.length; r += 2) visit(runs[r], runs[r + 1]);
      });
      segments.push({ ...part, label, layer, name: parts.length > 1 ? `${name} ${part.name}` : name });
    });
  }
  if (layers.length === 0) throw new AnafitError('EMPTY_INPUT', 'There is no mask here that has any voxels.');
  if (absent.length > 0) warnings.push(`Skipped as empty: ${listed(absent.map(({ name }) => name))}.`);
  return { volume: layers[0], layers, segments, absent, isFolderOfMasks: true, warnings };
}
