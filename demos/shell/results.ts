import { write, type Writable } from 'anafit/io';
import { rounded, safeFileName } from '../../src/text.js';
import { button, element, hint, row, section } from './dom.js';
import type { Status } from './status.js';
import { shared } from './study.js';

export type Measurement = [name: string, value: number | string, unit?: string];

const MOST_OPEN_WARNINGS = 3;

export class Measurements {
  private readonly body = element('div');
  readonly root = section('Measurements', this.body);

  constructor() {
    this.clear();
  }

  clear(): void {
    this.body.replaceChildren(hint('Nothing is fitted yet.'));
  }

  show(measurements: Measurement[], warnings: string[] = []): void {
    const rows = measurements.map(([name, value, unit = '']) =>
      element(
        'tr',
        {},
        element('th', { scope: 'row' }, name),
        element('td', {}, `${typeof value === 'number' ? rounded(value) : value} ${unit}`.trim()),
      ),
    );
    this.body.replaceChildren(element('table', {}, ...rows), ...listWarnings(warnings));
  }
}

/** A long list is folded, or it would push the downloads off the screen. */
function listWarnings(warnings: string[]): HTMLElement[] {
  const lines = warnings.map((warning) => element('p', { className: 'warning' }, warning));
  if (lines.length <= MOST_OPEN_WARNINGS) return lines;
  const summary = element('summary', { className: 'warning' }, `${lines.length} warnings`);
  return [element('details', {}, summary, ...lines)];
}

/** A button for each extension, or kind of DICOM file. They are off until there is something to save. */
export class Downloads {
  readonly root: HTMLElement;
  private readonly status: Status;
  private readonly buttons: HTMLButtonElement[];
  private offered?: { name: string; contentFor: (extension: string) => Writable | Promise<Writable> };

  constructor(status: Status, extensions: string[]) {
    this.status = status;
    this.buttons = extensions.map((extension) =>
      button(extension, () => this.save(extension).catch((error: unknown) => status.fail(error))),
    );
    this.root = section('Download', row(...this.buttons));
    this.offer();
  }

  offer(name?: string, contentFor?: (extension: string) => Writable | Promise<Writable>): void {
    this.offered = name !== undefined && contentFor ? { name, contentFor } : undefined;
    for (const each of this.buttons) each.disabled = !this.offered;
  }

  private async save(extension: string): Promise<void> {
    if (!this.offered) return;
    const { name, contentFor } = this.offered;
    const { source } = shared.study;
    const dicom = DICOM.includes(extension) ? (extension.toLowerCase() as 'rtstruct' | 'seg') : undefined;
    if (dicom && !source)
      throw new Error(`${extension} refers to the images that it lies on. Open their DICOM series first.`);
    const warnings: string[] = [];
    await write(safeFileName(name) + (dicom ? `.${dicom}.dcm` : extension), await contentFor(extension), {
      ...source,
      dicom,
      onWarning: (message) => warnings.push(message),
    });
    if (warnings.length > 0) this.status.show('idle', warnings.join(' '));
  }
}

export const DICOM = ['RTSTRUCT', 'SEG'];
export const MESHES = ['.stl', '.ply', '.obj', '.vtp', '.glb'];
export const MASKS = ['.nii.gz', '.nrrd', '.mha'];
export const SPLINES = [...MESHES, '.step', '.igs', '.json'];
