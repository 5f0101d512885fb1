import {
  linesToPolyData,
  pointsToPolyData,
  toImageData,
  toModelData,
  toPolyData,
  vtkWarpPolyDataFilter,
  fromImageData,
  fromPolyData,
  vtkWarpImageFilter,
} from 'anafit';
import {
  extractBoundary,
  fitLandmarkWarp,
  warpImage,
  warpPoints,
  type Mesh,
  type Vec3,
  type Volume,
  type Warp,
} from 'anafit/core';
import { read } from 'anafit/io';
import { createAnchorPicker } from 'anafit/widgets';
import { runInWorker } from 'anafit/worker';
import { KERNEL_NAMES } from '../../src/implicit/radial/kernels.js';
import { joinLines, type Polylines } from '../../src/mesh/polylines.js';
import { centroidOf } from '../../src/numerics/principal-axes.js';
import { maximum } from '../../src/numerics/statistics.js';
import { add, boundsOf, lengthsOf, pointAt, subtract, type Bounds } from '../../src/numerics/vector.js';
import { cornersOf, UPRIGHT } from '../../src/volume/grid.js';
import { bonePhantom } from '../../src/volume/phantom.js';
import { ACCENT, GOLD, STONE } from '../shell/colors.js';
import { checkbox, choice, slider } from '../shell/controls.js';
import { button, hint, row, section } from '../shell/dom.js';
import { openButtons } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { Downloads, Measurements } from '../shell/results.js';
import { Scene } from '../shell/scene.js';
import { SliceView } from '../shell/slice-view.js';
import { following, Status } from '../shell/status.js';

const GRID = { lines: 13, steps: 48 };
const SLICE_PIXELS = 160;

export default function warpPage(): Page {
  const status = new Status();
  const scene = new Scene();
  const slices = [new SliceView('Coronal', 'Before'), new SliceView('Coronal', 'After')];
  const measurements = new Measurements();
  const downloads = new Downloads(status, ['.json', '.mrk.json', '.stl', '.nii.gz']);
  const update = following(() => status.run('Warping', refit));
  const kernel = choice(
    'Kernel',
    KERNEL_NAMES.filter((name) => !name.startsWith('polyharmonic')).map((name): [string, typeof name] => [
      name,
      name,
    ]),
    update,
  );
  const smoothing = slider('Smoothing', { min: 0, max: 100, step: 1, value: 0 }, update);
  const showsMesh = checkbox('Mesh', true, update);
  let image: Volume = bonePhantom({
    size: [56, 44, 44],
    spacing: [2, 2, 2],
    origin: [-55, -43, -43],
    direction: UPRIGHT,
  });
  let mesh = extractBoundary(image, { threshold: 0 }).mesh;
  let [from, to]: Float64Array[] = [];

  const follow = (anchors: Vec3[]): void => {
    if (anchors.length === to.length / 3) to = Float64Array.from(anchors.flat());
    else showHandles();
    void update();
  };
  const handles = createAnchorPicker({
    renderer: scene.renderer,
    widgetManager: scene.widgetManager,
    onChange: follow,
    onDrag: follow,
  });
  const showHandles = (): void =>
    handles.setAnchors(Array.from({ length: to.length / 3 }, (_, i) => pointAt(to, i)));

  async function refit(): Promise<string> {
    const { model, report } = fitLandmarkWarp(from, to, { kernel: kernel.value, smoothing: smoothing.value });
    const box = boundsOf(from);
    const grid = gridAcross(box);
    scene.show('grid', linesToPolyData({ ...grid, points: warpPoints(model, grid.points) }), {
      color: ACCENT,
      width: 1,
    });
    scene.show(
      'moves',
      linesToPolyData(
        joinLines(Array.from({ length: to.length / 3 }, (_, i) => [...pointAt(from, i), ...pointAt(to, i)])),
      ),
      { color: GOLD, width: 2 },
    );
    scene.show('from', pointsToPolyData(from), { color: STONE, width: 6 });
    const moved = await warpMesh(model, mesh);
    scene.show('mesh', showsMesh.value && toPolyData(moved), { opacity: 0.75 });
    showSlices(model, box, moved);
    measurements.show(
      [
        ['Landmarks', report.landmarks],
        ['Largest move', maximum(lengthsOf(to.map((value, k) => value - from[k]))), 'mm'],
        ['Each left out', Number((report.leaveOneOutRms ?? 0).toFixed(2)), 'mm RMS'],
        ['Least Jacobian', report.leastDeterminant],
      ],
      report.warnings,
    );
    downloads.offer('warp', (extension) =>
      extension === '.stl'
        ? moved
        : extension === '.mrk.json'
          ? { points: to }
          : extension === '.json'
            ? model
            : warpWhole(model, image),
    );
    return 'Drag a landmark.';
  }

  /** Only the plane that shows is resampled. */
  function showSlices(model: Warp, box: Bounds, moved: Mesh): void {
    const [low, high] = toImageData(image).getPointData().getScalars().getRange();
    const side = (1.2 * maximum(subtract(box.max, box.min))) / SLICE_PIXELS;
    const origin = add(centroidOf([...box.min, ...box.max]), [
      (-side * SLICE_PIXELS) / 2,
      0,
      (-side * SLICE_PIXELS) / 2,
    ]);
    const grid = {
      size: [SLICE_PIXELS, 1, SLICE_PIXELS] as Vec3,
      spacing: [side, side, side] as Vec3,
      origin,
      direction: UPRIGHT,
    };
    slices.forEach((view, k) => {
      view.frame(box, 1.2);
      view.show({
        grey: k ? warpImage(model, image, { grid, interpolation: 'linear' }).volume : image,
        window: [high - low, (high + low) / 2],
        meshes: [k ? moved : mesh],
      });
    });
  }

  /** The corners of a box around some points, and its centre. */
  function surround(points: Float64Array): void {
    const { min, max } = boundsOf(points);
    const corners = cornersOf({
      size: [2, 2, 2],
      origin: min,
      spacing: subtract(max, min),
      direction: UPRIGHT,
    });
    from = Float64Array.of(...centroidOf(corners), ...corners);
    to = from.slice();
  }

  async function restart(): Promise<void> {
    showHandles();
    await update();
    scene.frame();
  }

  async function onFiles(files: File[]): Promise<void> {
    try {
      const tables: Float64Array[] = [];
      for (const file of files.toSorted((a, b) => a.name.localeCompare(b.name))) {
        const content = await read(file);
        if (content.kind === 'image') image = content.image.volume;
        else if (content.kind === 'mesh') mesh = content.mesh;
        else if (content.kind === 'points') tables.push(content.table.points);
        if (content.kind === 'image' || content.kind === 'mesh')
          surround(content.kind === 'mesh' ? mesh.points : cornersOf(image));
      }
      if (tables.length > 0) [from, to] = [tables[0], tables[1] ?? tables[0].slice()];
      await restart();
    } catch (error) {
      status.fail(error);
    }
  }

  surround(cornersOf(image));
  to.set([10, 0, 9]);
  void restart();
  return page({
    controls: [
      section(
        'Data',
        openButtons(onFiles, { folders: false }),
        hint(
          'Or drop an image, a mesh, and one or two files of landmarks: from and to, in the order of their names.',
        ),
      ),
      section(
        'Warp',
        kernel.root,
        smoothing.root,
        showsMesh.root,
        row(button('Reset', () => ((to = from.slice()), restart()))),
      ),
    ],
    views: [scene.root, ...slices.map(({ root }) => root)],
    results: [measurements.root, downloads.root],
    status,
    onFiles,
  });
}

async function warpMesh(model: Warp, mesh: Mesh): Promise<Mesh> {
  const filter = vtkWarpPolyDataFilter.newInstance();
  filter.setInputData(toPolyData(mesh), 0);
  filter.setInputData(toModelData(model), 1);
  return fromPolyData((await runInWorker(filter)).outputs[0]);
}

async function warpWhole(model: Warp, volume: Volume): Promise<Volume> {
  const filter = vtkWarpImageFilter.newInstance();
  filter.setInputData(toImageData(volume), 0);
  filter.setInputData(toModelData(model), 1);
  return fromImageData((await runInWorker(filter)).outputs[0]);
}

/** Lines both ways across the coronal plane through a box's middle. */
function gridAcross({ min, max }: Bounds): Polylines {
  const at = (u: number, w: number): number[] =>
    [u, 0.5, w].map((share, axis) => min[axis] + share * (max[axis] - min[axis]));
  return joinLines(
    Array.from({ length: 2 * GRID.lines }, (_, line) =>
      Array.from({ length: GRID.steps + 1 }, (_, step) => {
        const [across, along] = [(line >> 1) / (GRID.lines - 1), step / GRID.steps];
        return line % 2 ? at(across, along) : at(along, across);
      }).flat(),
    ),
  );
}
