import { cache, Enums, geometryLoader, getEnabledElementByViewportId } from '@cornerstonejs/core';
import { segmentation as segmentations, type Types } from '@cornerstonejs/tools';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import type vtkMapper from '@kitware/vtk.js/Rendering/Core/Mapper.js';
import { runInWorker, type RunOptions } from 'anafit/worker';
import type { vtkFilter } from '../../filters/common/filter.js';
import { AnafitError } from '../../src/errors.js';
import type { ImplicitReport } from '../../src/implicit/fit.js';
import type { SurfaceReport } from '../../src/spline/report.js';
import type { SegmentChoice } from './contours.js';
import { runAll } from './jobs.js';
import { nameOf, segmentationOf } from './segments.js';
import { sourcesOf, type SurfaceOptions } from './sources.js';

type Report = SurfaceReport | ImplicitReport;
export type FitSurfacesOptions = SurfaceOptions & SegmentChoice & RunOptions;
export type SurfaceReports = Map<number, Report>;

/** What each of our cached surfaces was fitted to. */
const fitted = new WeakMap<object, { fingerprint: string; report: Report }>();

const geometryIdOf = (segmentationId: string, index: number): string =>
  `anafit-surface-${index}-${segmentationId}`;

/**
 * Fits a smooth surface to each segment, and stores them as the segmentation's surface representation. Viewports that
 * show it are redrawn. Segments that have not changed since their last fit keep it. Returns a report for each.
 */
export async function fitSurfaces(
  segmentationId: string,
  options: FitSurfacesOptions = {},
): Promise<SurfaceReports> {
  const { data, reports } = await computeSurfaces(segmentationId, options);
  const { representationData } = segmentationOf(segmentationId);
  if (reports.size === 0 && !representationData.Surface)
    throw new AnafitError(
      'EMPTY_INPUT',
      'There is nothing to fit: no voxel is painted, and no contour is closed.',
    );
  representationData.Surface = data;
  segmentations.triggerSegmentationEvents.triggerSegmentationModified(segmentationId);
  return reports;
}

export async function computeSurfaces(
  segmentationId: string,
  options: FitSurfacesOptions,
): Promise<{ data: Types.SurfaceSegmentationData; reports: SurfaceReports }> {
  const segmentation = segmentationOf(segmentationId);
  const sources = sourcesOf(segmentation, options);
  const results = await runAll(
    sources.map(({ index, filter, fingerprint }) => ({
      name: nameOf(segmentation, index),
      async run(run: RunOptions): Promise<{ report: Report; outputs?: vtkPolyData[] }> {
        const known = fitted.get(cache.getGeometry(geometryIdOf(segmentationId, index)) ?? {});
        if (known?.fingerprint === fingerprint) return known;
        return runInWorker(filter as unknown as vtkFilter<[], [vtkPolyData], Report>, run);
      },
    })),
    options,
  );
  const geometryIds = new Map(segmentationOf(segmentationId).representationData.Surface?.geometryIds);
  for (const index of options.segmentIndices ?? (options.annotationUIDs ? [] : geometryIds.keys()))
    if (!sources.some((source) => source.index === index) && geometryIds.delete(index))
      redraw(segmentationId, index);
  sources.forEach(({ index, fingerprint, frameOfReferenceUID }, s) => {
    const id = geometryIdOf(segmentationId, index);
    const { outputs: [mesh] = [], report } = results[s];
    geometryIds.set(index, id);
    if (!mesh) return;
    if (cache.getGeometry(id)) cache.removeGeometryLoadObject(id);
    const [points, polys] = [mesh.getPoints(), mesh.getPolys()].map((array) => Array.from(array.getData()));
    const geometry = geometryLoader.createAndCacheGeometry(id, {
      type: Enums.GeometryType.SURFACE,
      geometryData: { id, points, polys, frameOfReferenceUID, segmentIndex: index },
    });
    fitted.set(geometry, { fingerprint, report });
    redraw(segmentationId, index, mesh);
  });
  return {
    data: { geometryIds },
    reports: new Map(sources.map(({ index }, s) => [index, results[s].report])),
  };
}

/** Cornerstone keeps the old picture of a surface that is gone, or whose arrays are as long as they were. */
function redraw(segmentationId: string, index: number, mesh?: vtkPolyData): void {
  for (const viewportId of segmentations.state.getViewportIdsWithSegmentation(segmentationId)) {
    const viewport = getEnabledElementByViewportId(viewportId)?.viewport;
    const entry = viewport
      ?.getActors()
      .find(({ representationUID }) => representationUID === `${segmentationId}-Surface-${index}`);
    if (!viewport || !entry) continue;
    if (mesh) (entry.actor.getMapper() as vtkMapper).setInputData(mesh);
    else viewport.removeActors([entry.uid]);
    viewport.getRenderer().resetCameraClippingRange();
    viewport.render();
  }
}
