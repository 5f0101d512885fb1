import type { Types as Core } from '@cornerstonejs/core';
import { annotation, type Types } from '@cornerstonejs/tools';
import { linesToPolyData } from '../../filters/common/poly-data.js';
import { vtkVariationalImplicitFilter } from '../../filters/VariationalImplicitFilter/index.js';
import { AnafitError } from '../../src/errors.js';
import type { OutlineOptions } from '../../src/implicit/outlines/outline-constraints.js';
import { joinLines } from '../../src/mesh/polylines.js';
import { activeSegmentOf, type Segmentation } from './segments.js';

export interface SegmentChoice {
  /** By default, all the segments that hold something. */
  segmentIndices?: number[];
}

export interface ContourOptions extends OutlineOptions {
  /** Closed contours of any tool, to use for the first chosen segment, or the active one, in place of its own. */
  annotationUIDs?: string[];
}

export interface Contours {
  outlines: number[][];
  frameOfReferenceUID: string;
}

/** The closed contours of each chosen segment that has any. */
export function contoursOf(
  segmentation: Segmentation,
  { segmentIndices, annotationUIDs }: SegmentChoice & ContourOptions,
): Map<number, Contours> {
  const all: Map<number, Iterable<string>> = annotationUIDs
    ? new Map([[segmentIndices?.[0] ?? activeSegmentOf(segmentation), annotationUIDs]])
    : (segmentation.representationData.Contour?.annotationUIDsMap ?? new Map());
  const found = new Map<number, Contours>();
  for (const index of segmentIndices ?? all.keys()) {
    const loops = closedLoops(all.get(index) ?? []);
    if (loops.length === 0) continue;
    const frames = new Set(loops.map(({ metadata }) => metadata?.FrameOfReferenceUID ?? ''));
    if (frames.size > 1)
      throw new AnafitError(
        'INVALID_INPUT',
        `The contours of segment ${index} lie in different frames of reference.`,
      );
    const outlines = loops.map(({ data }) =>
      (data.contour.polyline as Core.Point3[]).flatMap((point) => [...point]),
    );
    found.set(index, { outlines, frameOfReferenceUID: [...frames][0] });
  }
  return found;
}

/** A hole is a child of its contour, and may or may not be listed beside it. */
function closedLoops(annotationUIDs: Iterable<string>): Types.ContourAnnotation[] {
  const uids = new Set(annotationUIDs);
  const loops = [];
  for (const uid of uids) {
    const found = annotation.state.getAnnotation(uid) as Types.ContourAnnotation | undefined;
    for (const child of found?.childAnnotationUIDs ?? []) uids.add(child);
    if (found?.data.contour?.closed && found.data.contour.polyline.length >= 3) loops.push(found);
  }
  return loops;
}

export function implicitFilterOf(
  { outlines }: Contours,
  { ends, join, smallestLoop }: OutlineOptions,
): vtkVariationalImplicitFilter {
  const filter = vtkVariationalImplicitFilter.newInstance({ ends, join, smallestLoop });
  filter.setInputData(linesToPolyData(joinLines(outlines)));
  return filter;
}
