// An ordinary Cornerstone3D app, with anafit in its polySeg slot and behind its buttons.
import * as core from '@cornerstonejs/core';
import * as tools from '@cornerstonejs/tools';
import { exportSegment, fillSegment, fitSurfaces, withAnafit } from 'anafit/cornerstone';
import type { Volume } from 'anafit/core';
import type { RunOptions } from 'anafit/worker';
import { download } from '../../plugins/io/download.js';
import { gridOf } from '../../src/volume/grid.js';
import { stridesOf } from '../../src/volume/mask.js';
import { button, element, hint, row, section } from '../shell/dom.js';
import { openButtons } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { Measurements } from '../shell/results.js';
import { Status } from '../shell/status.js';
import { openImages, shared, type Target } from '../shell/study.js';

const { OrientationAxis, ViewportType } = core.Enums;
const { MouseBindings, SegmentationRepresentations } = tools.Enums;
const SLICES = [OrientationAxis.AXIAL, OrientationAxis.CORONAL, OrientationAxis.SAGITTAL];
const SAMPLE_EVERY = 4;

core.init();
tools.init({ addons: { polySeg: withAnafit() } });

export default function cornerstonePage(): Page {
  const status = new Status();
  const measurements = new Measurements();
  const views = ['3-D', ...SLICES].map((name) =>
    element('div', { className: 'view', ariaLabel: name, oncontextmenu: () => false }),
  );
  let engine: core.RenderingEngine | undefined;
  let target: Target | undefined;
  let id = '';

  async function restart(): Promise<string> {
    engine ??= createViewports(views);
    const { volume, label, threshold = 0, name } = (target = shared.target);
    const [, , perSlice] = stridesOf(volume);
    const marks = Uint8Array.from(volume.data, (value, voxel) =>
      Number(
        (label === undefined ? value > threshold : value === label) &&
          Math.floor(voxel / perSlice) % SAMPLE_EVERY === 0,
      ),
    );
    tools.segmentation.removeAllSegmentations();
    core.cache.purgeCache();
    id = core.utilities.uuidv4();
    cacheVolume(`scan-${id}`, shared.study.grey?.volume ?? volume);
    cacheVolume(id, { ...gridOf(volume), data: marks });
    await core.setVolumesForViewports(engine, [{ volumeId: `scan-${id}` }], SLICES);
    const voiRange = shared.study.grey ? { lower: -160, upper: 240 } : { lower: 0, upper: 4 };
    tools.segmentation.addSegmentations([
      {
        segmentationId: id,
        representation: { type: SegmentationRepresentations.Labelmap, data: { volumeId: id } },
        config: { segments: { 1: { label: name, active: true } } },
      },
    ]);
    for (const view of SLICES) {
      engine.getViewport<core.Types.IVolumeViewport>(view).setProperties({ voiRange });
      tools.segmentation.addLabelmapRepresentationToViewport(view, [{ segmentationId: id }]);
    }
    measurements.clear();
    engine.render();
    return 'Every fourth slice is painted. Paint more in any view, then press Fill.';
  }

  async function fill(run: RunOptions): Promise<string> {
    const { labels, warnings } = await fillSegment(id, run);
    measurements.show([['Voxels added', labels[0].addedVoxels]], warnings);
    return 'Filled.';
  }

  async function fit(run: RunOptions): Promise<string> {
    for (const { volume, area, warnings } of (await fitSurfaces(id, run)).values())
      measurements.show(
        [
          ['Volume', volume / 1000, 'mL'],
          ['Area', area / 100, 'cm²'],
        ],
        warnings,
      );
    tools.segmentation.addSurfaceRepresentationToViewport('3-D', [{ segmentationId: id }]);
    return 'Fitted. The surface now follows every stroke.';
  }

  const saveButton = (format: 'stl' | 'step'): HTMLElement =>
    button(`.${format}`, () =>
      status.run('Fitting', async (run) => {
        download((await exportSegment(id, { ...run, format })).file);
        return 'Saved.';
      }),
    );

  const onFiles = (files: File[]): Promise<void> =>
    status.run('Reading', async () => {
      const { labels, grey } = (shared.study = await openImages(files));
      if (labels) [shared.target] = labels.targets;
      else if (grey) shared.target = { ...grey, color: shared.target.color, threshold: Infinity };
      return restart();
    });

  const history = core.utilities.HistoryMemo.DefaultHistoryMemo;
  core.eventTarget.addEventListener(core.Enums.Events.ERROR_EVENT, ({ detail }: CustomEvent<Error>) =>
    status.fail(detail.message),
  );
  new ResizeObserver(() => views[0].clientWidth > 0 && engine?.resize()).observe(views[0]);

  return page({
    controls: [
      section('Scan', openButtons(onFiles), hint("Drop a scan or labels, or use the Surface page's label.")),
      section(
        'Paint',
        hint('Drag to paint, and turn the wheel to change the slice.'),
        row(
          button('Undo', () => history.undo()),
          button('Redo', () => history.redo()),
        ),
      ),
      section(
        'anafit',
        row(
          button('Fill', () => status.run('Filling', fill)),
          button('Surface', () => status.run('Fitting', fit)),
        ),
      ),
    ],
    views,
    results: [measurements.root, section('Download', row(saveButton('stl'), saveButton('step')))],
    status,
    onFiles,
    onShow: () => void (target !== shared.target && status.run('Loading', restart)),
  });
}

function createViewports([solid, ...slices]: HTMLDivElement[]): core.RenderingEngine {
  const engine = new core.RenderingEngine('anafit');
  engine.setViewports([
    {
      viewportId: '3-D',
      type: ViewportType.VOLUME_3D,
      element: solid,
      defaultOptions: { orientation: OrientationAxis.CORONAL },
    },
    ...SLICES.map((orientation, k) => ({
      viewportId: orientation,
      type: ViewportType.ORTHOGRAPHIC,
      element: slices[k],
      defaultOptions: { orientation },
    })),
  ]);
  for (const [viewportIds, dragTool, wheelTool] of [
    [['3-D'], tools.TrackballRotateTool, tools.ZoomTool],
    [SLICES, tools.BrushTool, tools.StackScrollTool],
  ] as const) {
    const group = tools.ToolGroupManager.createToolGroup(viewportIds[0]);
    for (const [tool, mouseButton] of [
      [dragTool, MouseBindings.Primary],
      [wheelTool, MouseBindings.Wheel],
    ] as const) {
      tools.addTool(tool);
      group?.addTool(tool.toolName, { brushSize: 8 });
      group?.setToolActive(tool.toolName, { bindings: [{ mouseButton }] });
    }
    for (const viewportId of viewportIds) group?.addViewport(viewportId, engine.id);
  }
  return engine;
}

function cacheVolume(volumeId: string, { size, spacing, origin, direction, data }: Volume): void {
  const fitsTexture = [Uint8Array, Int16Array, Uint16Array].some((type) => data instanceof type);
  core.volumeLoader.createLocalVolume(volumeId, {
    scalarData: (fitsTexture ? data : Float32Array.from(data)) as core.Types.PixelDataTypedArray,
    dimensions: size,
    spacing,
    origin,
    direction: direction as core.Types.Mat3,
    metadata: {
      FrameOfReferenceUID: 'patient',
      Modality: 'CT',
      PhotometricInterpretation: 'MONOCHROME2',
    } as core.Types.Metadata,
  });
}
