import { Enums as CoreEnums, getEnabledElementByViewportId, getEnabledElements } from '@cornerstonejs/core';
import { segmentation } from '@cornerstonejs/tools';
import type { RunOptions } from 'anafit/worker';
import { AnafitError } from '../../src/errors.js';
import { sum } from '../../src/numerics/statistics.js';
import {
  contoursToLabelmap,
  exportSegment,
  fillSegment,
  fitSurfaces,
  type ExportOptions,
  type FillSegmentOptions,
  type FitSurfacesOptions,
  type LabelmapOptions,
} from '../cornerstone/index.js';
import { download } from '../io/download.js';

/** The part of OHIF's services that the commands use. `@ohif/core` publishes no types. */
export interface Services {
  viewportGridService: { getActiveViewportId(): string | undefined };
  uiNotificationService: {
    show(notification: {
      title: string;
      message: string;
      type: string;
      duration?: number;
      allowDuplicates: boolean;
    }): string | undefined;
    hide(id: string): void;
  };
}

/** A command takes its action's options, and works on the active viewport's active segmentation unless it is given one. */
type Command<Options> = (options: Options & { segmentationId?: string }) => Promise<boolean>;

export interface Commands {
  anafitFill: Command<FillSegmentOptions>;
  anafitSurface: Command<FitSurfacesOptions>;
  anafitContoursToLabelmap: Command<LabelmapOptions>;
  anafitExport: Command<ExportOptions>;
  anafitCancel: () => void;
}

interface Outcome {
  message: string;
  warnings: string[];
}

const running = new Set<AbortController>();

export function cancelAll(): void {
  for (const job of running) job.abort();
}

/** Nothing waits for a button's command, so each ends in a notification, and says whether it succeeded. */
export function commandsFor(services: Services): Commands {
  const viewportId = (): string => services.viewportGridService.getActiveViewportId() ?? '';
  function command<Options extends RunOptions>(
    title: string,
    act: (segmentationId: string, options: Options) => Promise<Outcome>,
  ): Command<Options> {
    return async (options) => {
      const notifications = services.uiNotificationService;
      const tell = (type: string, message: string, duration?: number): string | undefined =>
        notifications.show({ title, message, type, duration, allowDuplicates: true });
      const job = new AbortController();
      const signal = AbortSignal.any([job.signal, ...(options.signal ? [options.signal] : [])]);
      const notice = tell('loading', 'Working…', Infinity);
      running.add(job);
      try {
        const id = options.segmentationId ?? segmentation.getActiveSegmentation(viewportId())?.segmentationId;
        if (!id) throw new AnafitError('MISSING_INPUT', 'The active viewport shows no segmentation.');
        const { message, warnings } = await act(id, { ...options, signal });
        tell(warnings.length > 0 ? 'warning' : 'success', [message, ...warnings].join(' '));
        return true;
      } catch (error) {
        if (signal.aborted) tell('info', 'Cancelled.');
        else tell('error', (error as Error).message);
        return false;
      } finally {
        running.delete(job);
        if (notice) notifications.hide(notice);
      }
    };
  }
  return {
    anafitFill: command('Fill between slices', async (id, options: FillSegmentOptions) => {
      const { labels, warnings } = await fillSegment(id, options);
      return { message: `Voxels added: ${sum(labels.map(({ addedVoxels }) => addedVoxels))}.`, warnings };
    }),
    anafitSurface: command('Smooth surface', async (id, options: FitSurfacesOptions) => {
      const reports = await fitSurfaces(id, options);
      for (const { viewport } of getEnabledElements())
        if (viewport.type === CoreEnums.ViewportType.VOLUME_3D)
          segmentation.addSurfaceRepresentationToViewport(viewport.id, [{ segmentationId: id }]);
      return {
        message: `Surfaces fitted: ${reports.size}.`,
        warnings: [...reports.values()].flatMap(({ warnings }) => warnings),
      };
    }),
    anafitContoursToLabelmap: command('Contours to labelmap', async (id, options: LabelmapOptions) => {
      const viewport = options.viewport ?? getEnabledElementByViewportId(viewportId())?.viewport;
      const { warnings } = await contoursToLabelmap(id, { ...options, viewport });
      if (viewport) segmentation.addLabelmapRepresentationToViewport(viewport.id, [{ segmentationId: id }]);
      return { message: 'The labelmap now follows the contours.', warnings };
    }),
    anafitExport: command('Export', async (id, options: ExportOptions) => {
      const { file, warnings } = await exportSegment(id, options);
      download(file);
      return { message: `Saved as ${file.name}.`, warnings };
    }),
    anafitCancel: cancelAll,
  };
}
