import { fromImageData, toImageData, vtkSliceInterpolationFilter } from 'anafit';
import type { Vec3, Volume } from 'anafit/core';
import { runInWorker, type RunOptions } from 'anafit/worker';
import { add, boundsOf, distance, scale, subtract } from '../../src/numerics/vector.js';
import { cornersOf, gridOf, toIndices } from '../../src/volume/grid.js';
import { stridesOf } from '../../src/volume/mask.js';
import { ACCENT, TISSUE } from '../shell/colors.js';
import { checkbox, slider } from '../shell/controls.js';
import { button, hint, row, section } from '../shell/dom.js';
import { openButtons } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { DICOM, Downloads, MASKS, Measurements } from '../shell/results.js';
import { Scene } from '../shell/scene.js';
import { sliceViews, type SliceView } from '../shell/slice-view.js';
import { Status } from '../shell/status.js';
import { openImages, shared, type Target } from '../shell/study.js';
import { boundaryOf } from './segment-fit.js';

const [DRAWN, FILLED] = [1, 2];
const SAMPLE_EVERY = 6;

export default function fillPage(): Page {
  const status = new Status();
  const scene = new Scene();
  const slices = sliceViews();
  const measurements = new Measurements();
  const downloads = new Downloads(status, [...MASKS, ...DICOM]);
  const brush = slider(
    'Brush radius',
    { min: 1, max: 30, step: 1, value: 10, format: (radius) => `${radius} voxels` },
    () => undefined,
  );
  const erases = checkbox('Erase', false, () => undefined);
  const joins = checkbox('Join what does not overlap', false, () => undefined);
  let target: Target | undefined;
  /** What was painted, and what the last filling added to it. */
  let marks: Volume;

  const drawnOnly = (): Volume => ({ ...marks, data: marks.data.map((mark) => Number(mark === DRAWN)) });
  const showSlices = (views = slices): void =>
    views.forEach((view) =>
      view.show({
        grey: shared.study.grey?.volume,
        window: [400, 40],
        labels: { volume: marks, colorOf: (mark) => (mark === DRAWN ? ACCENT : TISSUE) },
      }),
    );

  async function showSolid(name: string, label: number, run: RunOptions): Promise<void> {
    const color = label === DRAWN ? ACCENT : TISSUE;
    scene.show(
      name,
      marks.data.includes(label) && (await boundaryOf({ image: toImageData(marks), label }, 'quads', run)),
      { color },
    );
  }

  function restart(isKept: (value: number, slice: number) => boolean): Promise<void> {
    const { volume } = (target = shared.target);
    const [, , perSlice] = stridesOf(volume);
    marks = {
      ...gridOf(volume),
      data: new Uint8Array(volume.data.length).map((_, voxel) =>
        Number(isKept(volume.data[voxel], Math.floor(voxel / perSlice))),
      ),
    };
    for (const view of slices) view.frame(boundsOf(cornersOf(volume)), 1);
    showSlices();
    measurements.clear();
    downloads.offer();
    scene.hideAll();
    return status.run('Drawing', async (run) => {
      await showSolid('drawn', DRAWN, run);
      scene.frame();
      return 'Paint on the slices below, in any view. Then press Fill.';
    });
  }

  const fill = (): Promise<void> =>
    status.run('Filling', async (run) => {
      const filter = vtkSliceInterpolationFilter.newInstance({ join: joins.value });
      const drawn = drawnOnly();
      filter.setInputData(toImageData(drawn));
      const { outputs, report } = await runInWorker(filter, run);
      const filled = fromImageData(outputs[0]);
      marks = {
        ...marks,
        data: filled.data.map((value, voxel) => (drawn.data[voxel] ? DRAWN : value * FILLED)),
      };
      const [{ drawnSlices, addedVoxels }] = report.labels;
      measurements.show(
        [
          ['Drawn slices', drawnSlices.flat().length],
          ['Voxels added', addedVoxels],
        ],
        report.warnings,
      );
      downloads.offer('filled', () => filled);
      showSlices();
      await Promise.all([showSolid('drawn', DRAWN, run), showSolid('filled', FILLED, run)]);
      scene.frame();
      return 'Filled. Paint more to correct it, and fill again.';
    });

  function paint(view: SliceView, from: Vec3, to: Vec3): void {
    const steps = Math.ceil(distance(from, to) / Math.min(...marks.spacing)) || 1;
    for (let step = 0; step <= steps; step++)
      dab(
        marks,
        add(from, scale(subtract(to, from), step / steps)),
        view.normalAxis,
        brush.value,
        erases.value ? 0 : DRAWN,
      );
    showSlices([view]);
  }

  for (const view of slices) {
    let last: Vec3 | undefined;
    view.root.onpointerdown = (event) => {
      view.root.setPointerCapture(event.pointerId);
      paint(view, (last = view.pointOf(event)), last);
    };
    view.root.onpointermove = (event) => last && paint(view, last, (last = view.pointOf(event)));
    view.root.onpointerup = () => {
      last = undefined;
      showSlices();
    };
  }

  const useLabel = (every: number): Promise<void> =>
    restart((value, slice) => value === shared.target.label && slice % every === 0);
  async function onFiles(files: File[]): Promise<void> {
    try {
      const { labels, grey } = (shared.study = await openImages(files));
      if (labels) [shared.target] = labels.targets;
      else if (grey) shared.target = { ...grey, color: TISSUE, threshold: 0 };
      await useLabel(1);
    } catch (error) {
      status.fail(error);
    }
  }

  return page({
    controls: [
      section(
        'Slices',
        openButtons(onFiles),
        hint("Drop a scan or sparse labels, or start from some slices of the Surface page's label."),
        row(
          button('Sample', () => useLabel(SAMPLE_EVERY)),
          button('Clear', () => restart(() => false)),
        ),
      ),
      section('Paint', brush.root, erases.root, hint('The wheel and the arrow keys change the slice.')),
      section('Fill', joins.root, row(button('Fill', fill))),
    ],
    views: [scene.root, ...slices.map(({ root }) => root)],
    results: [measurements.root, downloads.root],
    status,
    onFiles,
    onShow: () => void (target !== shared.target && useLabel(SAMPLE_EVERY)),
  });
}

/** Sets a disc of voxels, on the slice of the image that lies most nearly across a world axis. */
function dab(volume: Volume, point: Vec3, worldAxis: number, radius: number, value: number): void {
  const leans = [0, 1, 2].map((axis) => Math.abs(volume.direction[3 * axis + worldAxis]));
  const across = leans.indexOf(Math.max(...leans));
  const [u, v] = [(across + 1) % 3, (across + 2) % 3];
  const centre = toIndices(volume, Float64Array.from(point)).map(Math.round);
  const strides = stridesOf(volume);
  const side = Math.min(volume.spacing[u], volume.spacing[v]);
  for (let j = -radius; j <= radius; j++) {
    for (let i = -radius; i <= radius; i++) {
      const index = centre.with(u, centre[u] + i).with(v, centre[v] + j);
      const isInDisc = Math.hypot(i * volume.spacing[u], j * volume.spacing[v]) <= radius * side;
      if (isInDisc && index.every((at, axis) => at >= 0 && at < volume.size[axis]))
        volume.data[index[0] + index[1] * strides[1] + index[2] * strides[2]] = value;
    }
  }
}
