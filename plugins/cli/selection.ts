import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import { toImageData } from '../../filters/common/image-data.js';
import { about, AnafitError } from '../../src/errors.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import { describeLabels, listLabels, onlyLabel } from '../../src/volume/labels.js';
import type { ImageFile } from '../io/image-file.js';
import { numberFlag, repeatableFlag } from './flags.js';

export interface SelectionFlags {
  label?: string[];
  threshold?: number;
}

export const selectionFlags = () => [
  repeatableFlag('--label <n|name|all>', 'the label to take from a label map; may repeat').conflicts(
    'threshold',
  ),
  numberFlag('--threshold <value>', 'the lowest value to take from a grey image'),
];

export interface Selection {
  image: vtkImageData;
  layer?: number;
  label?: number;
  threshold?: number;
  name?: string;
  color?: Vec3;
}

/** What `--label` or `--threshold` picks from an image file. */
export function selectFrom(path: string, file: ImageFile, flags: SelectionFlags): Selection[] {
  const images = file.layers.map(toImageData);
  if (flags.threshold !== undefined && images.length > 1)
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `${path}: Its segments overlap, so a threshold does not apply. Choose them with --label.`,
    );
  if (flags.threshold !== undefined) return [{ image: images[0], threshold: flags.threshold }];
  const pick = file.segments.length > 0 ? pickSegments : pickLabels;
  try {
    return (flags.label ?? [undefined])
      .flatMap((wanted) => pick(file, wanted))
      .map(({ layer = 0, label, name, color }) => ({ image: images[layer], layer, label, name, color }));
  } catch (error) {
    throw about(path, error);
  }
}

/** The file with one layer alone, for a command whose output keeps all its labels: the only one, or that of a segment. */
export function layerOf(path: string, file: ImageFile, labels = ['all']): ImageFile {
  if (labels.length > 1) throw new AnafitError('INVALID_OPTION', 'This command takes --label only once.');
  if (file.layers.length === 1) return file;
  if (labels[0] === 'all')
    throw new AnafitError(
      'AMBIGUOUS_INPUT',
      `${path}: Its segments overlap, so they cannot share one output. Choose one with --label.`,
    );
  const [{ layer = 0 }] = selectFrom(path, file, { label: labels });
  const volume = file.layers[layer];
  const segments = file.segments.flatMap((segment) =>
    segment.layer === layer ? { ...segment, layer: 0 } : [],
  );
  return { ...file, volume, layers: [volume], segments };
}

type Picked = { label: number; layer?: number; name?: string; color?: Vec3 }[];

function pickLabels({ volume }: ImageFile, wanted?: string): Picked {
  if (wanted === undefined) return [{ label: onlyLabel(volume) }];
  if (wanted.trim() !== '' && Number.isFinite(Number(wanted))) return [{ label: Number(wanted) }];
  const labels = listLabels(volume);
  if (wanted !== 'all')
    throw new AnafitError(
      'LABEL_NOT_FOUND',
      `The file has no names for its labels, so none is ${JSON.stringify(wanted)}. ${describeLabels(labels)}`,
    );
  if (!labels?.length)
    throw new AnafitError('EMPTY_INPUT', `The image has no labels. ${describeLabels(labels)}`);
  return labels.map((label) => ({ label }));
}

function pickSegments({ segments }: ImageFile, wanted?: string): Picked {
  if (wanted === 'all') return segments;
  const tests = [
    (name: string) => wanted === undefined || name === wanted,
    (_: string, label: number) => label === Number(wanted),
    (name: string) => name.toLowerCase() === wanted?.toLowerCase(),
  ];
  const matches =
    tests
      .map((test) => segments.filter(({ name, label }) => test(name, label)))
      .find(({ length }) => length > 0) ?? [];
  if (matches.length === 1) return matches;
  const choices = describeLabels(segments.map(({ label, name }) => `${label} ${JSON.stringify(name)}`));
  if (matches.length === 0)
    throw new AnafitError('LABEL_NOT_FOUND', `The image has no label ${wanted}. ${choices}`);
  throw new AnafitError(
    'AMBIGUOUS_INPUT',
    `${wanted === undefined ? 'Choose a label' : `Several segments match ${wanted}. Choose one by a name or number of its own`}. ${choices}`,
  );
}
