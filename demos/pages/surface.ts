import { rasterizeModel, type SurfaceField } from 'anafit/core';
import type { RunOptions } from 'anafit/worker';
import { fieldMeshOf } from '../../filters/common/field-mesh.js';
import { mergeMeshes } from '../../src/mesh/mesh.js';
import { mergeModels } from '../../src/model.js';
import { concatenate } from '../../src/numerics/arrays.js';
import { maximum, mean, sum } from '../../src/numerics/statistics.js';
import { boundsOf } from '../../src/numerics/vector.js';
import { mergeFieldMeshes } from '../../src/spline/fields.js';
import { cornersOf } from '../../src/volume/grid.js';
import { robustScale } from '../shell/color-scale.js';
import { ACCENT, INK, STONE } from '../shell/colors.js';
import { checkbox, choice, slider } from '../shell/controls.js';
import { breathe, button, row, section } from '../shell/dom.js';
import { servedFiles } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { DICOM, Downloads, MASKS, Measurements, MESHES, SPLINES } from '../shell/results.js';
import { Scene } from '../shell/scene.js';
import { sliceViews } from '../shell/slice-view.js';
import { controlNet, patchEdges } from '../shell/spline-lines.js';
import { following, Status } from '../shell/status.js';
import { StudyPanel } from '../shell/study-panel.js';
import { shared } from '../shell/study.js';
import { boundaryOf, colouredBy, fitTarget, separated, withFields, type Fitted } from './segment-fit.js';

/** With the share of the points that the colours cover. Curvatures have long tails, and points crowd where they are high. */
const LEGENDS: Record<SurfaceField, { title: string; share: number }> = {
  distance: { title: 'Distance outside the voxels, mm', share: 0.98 },
  meanCurvature: { title: 'Mean curvature, 1/mm', share: 0.95 },
  gaussianCurvature: { title: 'Gaussian curvature, 1/mm²', share: 0.8 },
  thickness: { title: 'Wall thickness, mm', share: 0.98 },
};

export default function surfacePage(): Page {
  const status = new Status();
  const scene = new Scene();
  const slices = sliceViews();
  const measurements = new Measurements();
  const downloads = new Downloads(status, [...SPLINES, ...MASKS, ...DICOM]);
  const study = new StudyPanel(status, { onTarget: chooseTarget, onWindow: showSlices });
  const refit = following(fit);
  const redraw = (): Promise<void> => status.run('Drawing', draw);
  const voxelSide = (): number => Math.max(...study.targets[0].volume.spacing);
  const tolerance = slider(
    'Tolerance',
    {
      min: 0.3,
      max: 3,
      step: 0.1,
      value: 0.3,
      format: (voxels) => (voxels > 0.3 ? `${(voxels * voxelSide()).toPrecision(2)} mm` : 'automatic'),
    },
    refit,
  );
  const stiffness = slider(
    'Stiffness',
    { min: -1, max: 3, step: 0.25, value: 0, format: (power) => `× ${Number((10 ** power).toPrecision(2))}` },
    refit,
  );
  const shown = choice(
    'Show',
    [
      ['Fitted surface', 'surface'],
      ['Voxel boundary', 'voxels'],
      ['Both', 'both'],
    ],
    redraw,
  );
  const colouring = choice<SurfaceField | undefined>(
    'Colour by',
    [
      ['Label', undefined],
      ['Distance', 'distance'],
      ['Mean curvature', 'meanCurvature'],
      ['Gaussian curvature', 'gaussianCurvature'],
      ['Thickness', 'thickness'],
    ],
    redraw,
  );
  const edges = checkbox('Patch edges', true, redraw);
  const net = checkbox('Control net', false, redraw);
  let fits: Fitted[] = [];

  function chooseTarget(): void {
    const [target] = study.targets;
    fits = [];
    tolerance.value = 0;
    scene.hideAll();
    scene.showLegend();
    measurements.clear();
    downloads.offer();
    for (const view of slices) view.frame(boundsOf(cornersOf(target.volume)), 1);
    showSlices();
    shared.target = target;
    // A threshold is tried out on the slices first, because a noisy one takes long to fit.
    if (target.label === undefined) void status.run('Finding the boundary', (run) => preview(run));
    else void fit();
  }

  async function preview(run: RunOptions): Promise<string> {
    scene.show('voxels 0', await boundaryOf(study.targets[0], 'triangles', run), { color: STONE });
    scene.frame();
    return 'This is the raw boundary. Press Fit when the threshold is right.';
  }

  function fit(): Promise<void> {
    const { targets } = study;
    const options = {
      tolerance: tolerance.value > 0.3 ? tolerance.value * voxelSide() : undefined,
      stiffness: 10 ** stiffness.value,
      amongNeighbours: targets.length > 1,
    };
    return status.run(
      `Fitting ${targets.length > 1 ? `${targets.length} labels` : targets[0].name}`,
      async ({ signal, onProgress }) => {
        const [start, isFirst] = [performance.now(), fits.length === 0];
        const shares = targets.map(() => 0);
        const settled = await Promise.allSettled(
          targets.map((target, k) =>
            fitTarget(target, options, {
              signal,
              onProgress: (share) => onProgress(mean(shares.fill(share, k, k + 1))),
            }),
          ),
        );
        signal.throwIfAborted();
        const failures = settled.flatMap((outcome, k) =>
          outcome.status === 'rejected' ? `${targets[k].name}: ${(outcome.reason as Error).message}` : [],
        );
        if (failures.length === targets.length) throw new Error(failures[0]);
        const seconds = ((performance.now() - start) / 1000).toFixed(1);
        fits = settled.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
        report(failures);
        if (isFirst)
          for (const view of slices)
            view.frame(
              boundsOf(
                concatenate(
                  Float64Array,
                  fits.map(({ mesh }) => mesh.points),
                ),
              ),
            );
        await showSlices();
        await draw({ signal });
        if (isFirst) scene.frame();
        return `Fitted in ${seconds} s.`;
      },
    );
  }

  function report(failures: string[]): void {
    const all = (
      key:
        'volume' | 'area' | 'pieces' | 'genus' | 'patches' | 'controlPoints' | 'meanDistance' | 'maxDistance',
    ): number[] => fits.map((each) => each.report[key]);
    const name = fits.length > 1 ? 'All labels' : fits[0].target.name;
    measurements.show(
      [
        ['Name', name],
        ['Volume', sum(all('volume')) / 1000, 'mL'],
        ['Area', sum(all('area')) / 100, 'cm²'],
        ['Mean error', mean(all('meanDistance')), 'mm'],
        ['Largest error', maximum(all('maxDistance')), 'mm'],
        ['Pieces', sum(all('pieces'))],
        ['Handles', sum(all('genus'))],
        ['Patches', sum(all('patches'))],
        ['Control points', sum(all('controlPoints'))],
      ],
      [
        ...shared.study.warnings,
        ...failures,
        ...fits.flatMap(({ target, report }) =>
          report.warnings.map((warning) => (fits.length > 1 ? `${target.name}: ${warning}` : warning)),
        ),
      ],
    );
    const fitted = fits;
    let apart: Fitted[] | undefined;
    downloads.offer(name, async (extension) => {
      if (MASKS.includes(extension))
        return rasterizeModel(
          fitted.map(({ model }) => model),
          fitted[0].target.volume,
        );
      const saved = fitted.length === 1 ? fitted : (apart ??= await separate(fitted));
      if (extension === '.vtp')
        return mergeFieldMeshes((await Promise.all(saved.map((each) => withFields(each)))).map(fieldMeshOf));
      return MESHES.includes(extension) && extension !== '.glb'
        ? mergeMeshes(saved.map(({ mesh }) => mesh))
        : mergeModels(saved.map(({ model }) => model));
    });
  }

  /** That takes longer than fitting, and shows in no picture, so it waits until a file is asked for. */
  async function separate(fitted: Fitted[]): Promise<Fitted[]> {
    let apart: Fitted[] | undefined;
    await status.run('Separating the solids', async (run) => {
      const result = await separated(fitted, run);
      apart = result.fits;
      return ['The solids are separated.', ...result.warnings].join(' ');
    });
    if (!apart) throw new Error('The solids were not separated, so nothing was saved.');
    return apart;
  }

  async function showSlices(): Promise<void> {
    for (const view of slices) {
      await breathe();
      view.show({ ...study.slices, meshes: fits.map(({ mesh }) => mesh) });
    }
  }

  async function draw(run: RunOptions): Promise<undefined> {
    const quantity = colouring.value;
    const surfaces = await Promise.all(
      fits.map((each) => (quantity ? colouredBy(quantity, each, run) : each.polyData)),
    );
    const voxels =
      shown.value === 'surface'
        ? []
        : await Promise.all(fits.map(({ target }) => boundaryOf(target, 'quads', run)));
    const scalars = (): Float64Array =>
      concatenate(
        Float64Array,
        surfaces.map((surface) => surface.getPointData().getScalars().getData()),
      );
    const scale = quantity && {
      title: LEGENDS[quantity].title,
      ...robustScale(scalars(), LEGENDS[quantity].share, quantity !== 'thickness'),
    };
    const hasSurface = shown.value !== 'voxels';
    scene.showLegend(hasSurface ? scale : undefined);
    for (const [k, { target, model }] of fits.entries()) {
      await breathe();
      run.signal?.throwIfAborted();
      scene.show(`surface ${k}`, hasSurface && surfaces[k], { color: target.color, scale });
      scene.show(`voxels ${k}`, voxels[k], { color: hasSurface ? STONE : target.color });
      scene.show(`edges ${k}`, hasSurface && edges.value && patchEdges(model), { color: INK, width: 1.5 });
      scene.show(`net ${k}`, net.value && controlNet(model), { color: ACCENT, width: 1 });
    }
    return undefined;
  }

  servedFiles().then(
    (files) => (files.length > 0 ? study.open(files) : chooseTarget()),
    (error: unknown) => status.fail(error),
  );
  return page({
    controls: [
      study.root,
      section('Fit', tolerance.root, stiffness.root, row(button('Fit', fit))),
      section('Display', shown.root, colouring.root, edges.root, net.root),
    ],
    views: [scene.root, ...slices.map(({ root }) => root)],
    results: [measurements.root, downloads.root],
    status,
    onFiles: (files) => study.open(files),
  });
}
