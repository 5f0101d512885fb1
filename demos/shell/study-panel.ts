import { quantile } from '../../src/numerics/statistics.js';
import { choice, slider } from './controls.js';
import { element, hint, section } from './dom.js';
import { openButtons } from './files.js';
import type { SliceContent } from './slice-view.js';
import type { Status } from './status.js';
import { describeStudy, openImages, shared, thresholdTarget, type Target } from './study.js';

const SAMPLED_VOXELS = 50_000;
const UNSET = { min: 0, max: 1, value: 0 };

/** Opens images, and picks what to fit from them and how they are shown. */
export class StudyPanel {
  private readonly names = hint();
  private readonly series = element('input', {
    type: 'number',
    min: '1',
    ariaLabel: 'Series',
    onchange: () => this.open(this.lastFiles, this.series.value),
  });
  private readonly seriesField = element(
    'label',
    { className: 'field', hidden: true },
    'Series, by its place in the list',
    this.series,
  );
  private readonly label = choice<Target[]>('Label', [], () => this.events.onTarget());
  private readonly threshold = slider('Threshold', UNSET, () => this.events.onTarget());
  private readonly width = slider('Window', UNSET, () => this.events.onWindow());
  private readonly level = slider('Level', UNSET, () => this.events.onWindow());
  private readonly status: Status;
  private readonly events: { onTarget(): void; onWindow(): void };
  private lastFiles: File[] = [];
  readonly root = section(
    'Images',
    openButtons((files) => this.open(files)),
    hint('Or drop a NIfTI, an NRRD or a DICOM folder here. Nothing leaves this machine.'),
    this.names,
    this.seriesField,
    ...[this.label, this.threshold, this.width, this.level].map(({ root }) => root),
  );

  constructor(status: Status, events: StudyPanel['events']) {
    this.status = status;
    this.events = events;
    this.refresh();
  }

  get targets(): Target[] {
    const { grey, labels } = shared.study;
    return labels || !grey ? this.label.value : [thresholdTarget(grey, this.threshold.value)];
  }

  get slices(): SliceContent {
    const [{ volume, label }] = this.targets;
    const targets = shared.study.labels?.targets.filter((target) => target.volume === volume) ?? [];
    const colorOf = (value: number): Target['color'] =>
      targets.find((target) => target.label === value)?.color ?? [1, 1, 1];
    return {
      grey: shared.study.grey?.volume,
      window: [this.width.value, this.level.value],
      labels: label === undefined ? undefined : { volume, colorOf },
    };
  }

  async open(files: File[], series?: string): Promise<void> {
    this.lastFiles = files;
    let isOpen = false;
    await this.status.run('Reading', async ({ signal }) => {
      const study = await openImages(files, series).catch((error: Error) => {
        this.seriesField.hidden = !/series.*Choose one/.test(error.message);
        throw error;
      });
      signal.throwIfAborted();
      shared.study = study;
      this.refresh();
      isOpen = true;
      return undefined;
    });
    if (isOpen) this.events.onTarget();
  }

  private refresh(): void {
    const { grey, labels } = shared.study;
    const targets = labels?.targets ?? [];
    this.names.replaceChildren(element('strong', {}, describeStudy(shared.study)));
    this.label.offer([
      ...targets.map((target): [string, Target[]] => [target.name, [target]]),
      ...(targets.length > 1 ? [['All labels', targets] as [string, Target[]]] : []),
    ]);
    this.label.root.hidden = !labels;
    this.threshold.root.hidden = Boolean(labels);
    this.width.root.hidden = this.level.root.hidden = !grey;
    if (!grey) return;

    const { data } = grey.volume;
    const sample = Float64Array.from(
      { length: SAMPLED_VOXELS },
      (_, k) => data[Math.floor(((k * 0.6180339887) % 1) * data.length)],
    ).filter(Number.isFinite);
    const [min, max] = [0.001, 0.9995].map((share) => quantile(sample, share));
    const isHounsfield = min < -500;
    const step = max - min > 200 ? 1 : undefined;
    this.threshold.configure({ min, max, step, value: isHounsfield ? 200 : (min + max) / 2 });
    this.width.configure({
      min: step ?? (max - min) / 200,
      max: 1.5 * (max - min),
      step,
      value: isHounsfield ? 400 : max - min,
    });
    this.level.configure({ min, max, step, value: isHounsfield ? 40 : (min + max) / 2 });
  }
}
