import { Enums as CoreEnums, eventTarget, triggerEvent } from '@cornerstonejs/core';
import { Enums, type init } from '@cornerstonejs/tools';
import type { RunOptions } from 'anafit/worker';
import { AnafitError } from '../../src/errors.js';
import { computeLabelmap } from './contours-to-labelmap.js';
import { segmentationOf } from './segments.js';
import type { SurfaceOptions } from './sources.js';
import { computeSurfaces, fitSurfaces } from './surfaces.js';

/** What Cornerstone's `polySeg` slot takes. */
export type PolySeg = NonNullable<Parameters<typeof init>[0]>['addons']['polySeg'];

const { Labelmap, Surface } = Enums.SegmentationRepresentations;

/**
 * An add-on that makes surfaces from labelmaps and contours, and labelmaps from contours, with anafit. All other
 * conversions go to the add-on that it wraps, if it is given one.
 */
export function withAnafit(stock?: PolySeg, options: Omit<SurfaceOptions, 'annotationUIDs'> = {}): PolySeg {
  const updates = new Map<string, AbortController>();
  function isOurs(segmentationId: string, type: Enums.SegmentationRepresentations): boolean {
    const { representationData: data } = segmentationOf(segmentationId);
    const hasContours = Boolean(data.Contour?.annotationUIDsMap?.size);
    return type === Surface ? hasContours || Boolean(data.Labelmap) : type === Labelmap && hasContours;
  }
  function wrapped(): PolySeg {
    if (stock) return stock;
    throw new AnafitError(
      'MISSING_INPUT',
      "This conversion needs Cornerstone's own add-on. Pass that to withAnafit.",
    );
  }
  return {
    ...stock,
    init: () => stock?.init(),
    canComputeRequestedRepresentation: (id, type) =>
      isOurs(id, type) || Boolean(stock?.canComputeRequestedRepresentation(id, type)),
    async computeSurfaceData(id, request = {}) {
      if (!isOurs(id, Surface)) return wrapped().computeSurfaceData(id, request);
      const { segmentIndices } = request;
      return (
        await announced(id, surfaceJobOf(id), (run) =>
          computeSurfaces(id, { ...options, segmentIndices, ...run }),
        )
      ).data;
    },
    async updateSurfaceData(id) {
      updates.get(id)?.abort();
      const update = new AbortController();
      updates.set(id, update);
      // Cornerstone does not wait for an update, so only the event tells of a fault.
      await announced(
        id,
        surfaceJobOf(id),
        (run) => fitSurfaces(id, { ...options, ...run }),
        update.signal,
      ).catch(() => undefined);
      if (updates.get(id) === update) updates.delete(id);
    },
    async computeLabelmapData(id, request = {}) {
      if (!isOurs(id, Labelmap)) return wrapped().computeLabelmapData(id, request);
      const { data, edits } = await announced(id, Enums.WorkerTypes.POLYSEG_CONTOUR_TO_LABELMAP, (run) =>
        computeLabelmap(id, { ...options, ...request, ...run }),
      );
      for (const { volume, after } of edits) volume.voxelManager?.setCompleteScalarDataArray?.(after);
      return data;
    },
    computeContourData: async (...args) => wrapped().computeContourData(...args),
    clipAndCacheSurfacesForViewport: async (...args) => wrapped().clipAndCacheSurfacesForViewport(...args),
    extractContourData: (...args) => wrapped().extractContourData(...args),
    createAndAddContourSegmentationsFromClippedSurfaces: (...args) =>
      wrapped().createAndAddContourSegmentationsFromClippedSurfaces(...args),
  };
}

const surfaceJobOf = (segmentationId: string): Enums.WorkerTypes =>
  segmentationOf(segmentationId).representationData.Labelmap
    ? Enums.WorkerTypes.POLYSEG_LABELMAP_TO_SURFACE
    : Enums.WorkerTypes.POLYSEG_CONTOUR_TO_SURFACE;

/** Tells of a job's progress and faults by the events that apps already listen to. */
async function announced<Result>(
  id: string,
  type: Enums.WorkerTypes,
  job: (run: RunOptions) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const tell = (progress: number): boolean =>
    triggerEvent(eventTarget, CoreEnums.Events.WEB_WORKER_PROGRESS, { id, type, progress });
  tell(0);
  try {
    return await job({ signal, onProgress: (share) => void tell(1 + Math.floor(98 * share)) });
  } catch (error) {
    if (!signal?.aborted)
      triggerEvent(eventTarget, CoreEnums.Events.ERROR_EVENT, {
        type: 'Segmentation',
        message: (error as Error).message,
      });
    throw error;
  } finally {
    tell(100);
  }
}
