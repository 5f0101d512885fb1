// The names and colours in the header of 3D Slicer's `.seg.nrrd`.
import { concatenate } from '../numerics/arrays.js';
import type { Vec3 } from '../numerics/vector.js';
import { encodeText } from './text.js';
import { nrrdHeaderEnd } from './voxel-layout.js';

/** A label that its file describes. */
export interface Segment {
  label: number;
  /** Which of the file's layers holds it. */
  layer: number;
  name: string;
  /** Red, green and blue, from 0 to 1. */
  color?: Vec3;
}

/** Read from the header itself, because names come back from itk-wasm without their accents. */
export function slicerSegments(bytes: Uint8Array): Segment[] {
  const header = new TextDecoder().decode(bytes.subarray(0, nrrdHeaderEnd(bytes)));
  const fields = new Map(
    Array.from(header.matchAll(/^(Segment\d+_\w+):=(.*)$/gm), ([, key, value]) => [key, value]),
  );
  const segments: Segment[] = [];
  for (let s = 0; fields.has(`Segment${s}_ID`) || fields.has(`Segment${s}_Name`); s++) {
    const field = (key: string): string | undefined => fields.get(`Segment${s}_${key}`);
    const color = field('Color')?.trim().split(/\s+/).map(Number);
    segments.push({
      // Older files give each segment a layer of its own.
      label: Number(field('LabelValue') ?? 1),
      layer: Number(field('Layer') ?? (field('LabelValue') ? 0 : s)),
      name: field('Name') ?? field('ID') ?? '',
      ...(color?.length === 3 && color.every(Number.isFinite) && { color: color as Vec3 }),
    });
  }
  return segments;
}

export function withSlicerSegments(bytes: Uint8Array, segments: readonly Segment[]): Uint8Array {
  if (segments.length === 0) return bytes;
  const lines = segments.flatMap(({ label, name, color }, s) =>
    Object.entries({
      ID: `Segment_${label}`,
      Name: name.replace(/\p{Cc}+/gu, ' '),
      LabelValue: label,
      Layer: 0,
      ...(color && { Color: color.join(' ') }),
    }).map(([key, value]) => `\nSegment${s}_${key}:=${value}`),
  );
  const end = nrrdHeaderEnd(bytes);
  return concatenate(Uint8Array, [bytes.subarray(0, end), encodeText(lines.join('')), bytes.subarray(end)]);
}
