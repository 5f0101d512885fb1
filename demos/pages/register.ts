import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import {
  linesToPolyData,
  toImageData,
  toModelData,
  vtkRidgeRegistrationFilter,
  vtkWarpImageFilter,
  fromImageData,
} from 'anafit';
import { affineWarp, type RegistrationReport, type Volume } from 'anafit/core';
import { readImage } from 'anafit/io';
import { runInWorker } from 'anafit/worker';
import { tableOfPolyData } from '../../filters/common/poly-data.js';
import { onClick, pickerOn } from '../../plugins/widgets/picking.js';
import { rowsByContour, type PointTable } from '../../src/formats/table/points.js';
import { joinLines } from '../../src/mesh/polylines.js';
import { gather } from '../../src/numerics/arrays.js';
import { nearestFinder } from '../../src/numerics/box-tree.js';
import { transpose } from '../../src/numerics/dense.js';
import { rotate, rotationAbout } from '../../src/numerics/rigid.js';
import { clamp, normalize, scale, type Vec3 } from '../../src/numerics/vector.js';
import { gridOf, UPRIGHT } from '../../src/volume/grid.js';
import { bonePhantom } from '../../src/volume/phantom.js';
import { ACCENT, GOLD, GREEN, STONE, TISSUE } from '../shell/colors.js';
import { checkbox, choice, numberField } from '../shell/controls.js';
import { hint, section } from '../shell/dom.js';
import { Figure } from '../shell/figure.js';
import { openButtons } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { plot } from '../shell/plot.js';
import { Downloads, Measurements, type Measurement } from '../shell/results.js';
import { Scene } from '../shell/scene.js';
import { Status } from '../shell/status.js';
import { boundaryOf } from './segment-fit.js';

const ROLES = ['fixed', 'moving'] as const;
const BONE_HU = 200;

export default function registerPage(): Page {
  const status = new Status();
  const scene = new Scene();
  const figures = { curvature: new Figure('Curvature'), torsion: new Figure('Torsion') };
  const measurements = new Measurements();
  const downloads = new Downloads(status, ['.tfm', '.json', '.nii.gz']);
  const scans = generatedScans();
  const thresholds = ROLES.map((role) => numberField(`Threshold of the ${role} scan`, BONE_HU, register));
  const after = checkbox('After registration', true, () => {
    place();
    scene.frame();
  });
  const crest = choice<Int32Array>('Crest', [], showCrest);
  let crests: PointTable | undefined;
  let matrix: number[] | undefined;

  function register(): Promise<void> {
    return status.run('Registering', async (run) => {
      downloads.offer();
      const images = scans.map(toImageData);
      const filter = vtkRidgeRegistrationFilter.newInstance({
        threshold: thresholds[0].value,
        movingThreshold: thresholds[1].value,
      });
      images.forEach((image, port) => filter.setInputData(image, port));
      const { outputs, report } = await runInWorker(filter, run);
      for (const [k, role] of ROLES.entries()) {
        const surface = await boundaryOf(
          { image: images[k], threshold: thresholds[k].value },
          'triangles',
          run,
        );
        scene.show(role, surface, { color: [TISSUE, ACCENT][k], opacity: 0.25 });
        scene.show(`${role} crests`, outputs[k], { color: STONE, width: 1 });
        scene.show(`${role} matches`, matchedParts(outputs[k]), { color: [GOLD, ACCENT][k], width: 3 });
      }
      matrix = report.movingToFixed ?? undefined;
      crests = tableOfPolyData(outputs[0]);
      const lines = crests.contours ? rowsByContour(crests).sort((a, b) => b.length - a.length) : [];
      crest.offer(lines.map((rows, k) => [`Crest ${k + 1}`, rows]));
      showCrest();
      place();
      scene.frame();
      measurements.show(describe(report), report.warnings);
      if (!matrix) return 'No match.';
      const warp = affineWarp(matrix);
      downloads.offer('registration', async (extension) => {
        if (extension !== '.nii.gz') return warp;
        const resampling = vtkWarpImageFilter.newInstance({ grid: gridOf(scans[0]) });
        resampling.setInputData(images[1], 0);
        resampling.setInputData(toModelData(warp), 1);
        return fromImageData((await runInWorker(resampling)).outputs[0]);
      });
      return 'Registered. Click a crest of the fixed scan to plot it.';
    });
  }

  function place(): void {
    for (const name of ['moving', 'moving crests', 'moving matches'])
      scene.place(name, after.value ? matrix : undefined);
  }

  function showCrest(): void {
    const rows = crest.value;
    scene.show('picked', crests && rows && linesToPolyData(joinLines([gather(crests.points, rows, 3)])), {
      color: GREEN,
      width: 6,
    });
    for (const [name, figure] of Object.entries(figures)) {
      const title = name[0].toUpperCase() + name.slice(1);
      if (!crests?.fields || !rows) figure.draw(title);
      else
        plot(
          figure,
          `${title} of crest ${crest.index + 1} in 1/mm, along its length in mm`,
          gather(crests.fields.arcLength, rows, 1),
          gather(crests.fields[name], rows, 1),
        );
    }
  }

  /** Two volumes at once are the fixed and the moving scan. */
  async function open(files: File[], role: number): Promise<void> {
    try {
      const isPair = files.length === 2 && files.every(({ name }) => /\.(nii(\.gz)?|nrrd|mha)$/i.test(name));
      const read = await Promise.all(
        (isPair ? files : [files]).map(async (source) => (await readImage(source)).volume),
      );
      scans.splice(isPair ? 0 : role, read.length, ...read);
      await register();
    } catch (error) {
      status.fail(error);
    }
  }

  const pick = pickerOn(scene.renderer, scene.actor('fixed'));
  onClick(scene.renderer, (event) => {
    const point = pick(event);
    if (!point || !crests?.contours) return;
    const [nearest] = nearestFinder(crests.points, 1)(...point).items;
    crest.select((rows) => rows.includes(nearest));
    showCrest();
  });
  void register();
  return page({
    controls: [
      ...ROLES.map((role, k) =>
        section(
          `The ${role} scan`,
          openButtons((files) => open(files, k)),
          thresholds[k].root,
        ),
      ),
      section(
        'Show',
        after.root,
        crest.root,
        hint('Matched stretches are gold on the fixed scan, and blue on the moving one.'),
      ),
    ],
    views: [scene.root, figures.curvature.root, figures.torsion.root],
    results: [measurements.root, downloads.root],
    status,
    onFiles: (files) => open(files, 1),
  });
}

function describe({
  movingToFixed: m,
  matchedPoints,
  overlap,
  rms,
  scale,
}: RegistrationReport): Measurement[] {
  if (!m) return [['Scale', scale, 'mm']];
  return [
    ['Turn', (Math.acos(clamp((m[0] + m[5] + m[10] - 1) / 2, -1, 1)) * 180) / Math.PI, '°'],
    ['Matched points', matchedPoints],
    ['Overlap', Math.round(100 * overlap), '%'],
    ['Crest distance', rms ?? 0, 'mm RMS'],
    ['Scale', scale, 'mm'],
  ];
}

function matchedParts(lines: vtkPolyData): vtkPolyData {
  const { points, contours, fields } = tableOfPolyData(lines);
  const parts: number[][] = [];
  fields?.matched.forEach((isMatched, i) => {
    if (isMatched && !(fields.matched[i - 1] && contours?.[i - 1] === contours?.[i])) parts.push([]);
    if (isMatched) parts[parts.length - 1].push(i);
  });
  return linesToPolyData(joinLines(parts.map((rows) => gather(points, rows, 3))));
}

/** One bone, scanned upright and then on other voxels, turned by 120 degrees and set aside. */
function generatedScans(): Volume[] {
  const turn = rotationAbout(scale(normalize([1, 2, -1]), (2 * Math.PI) / 3));
  const corner: Vec3 = [-57, -57, -57];
  const moving = bonePhantom({
    size: [72, 72, 58],
    spacing: [1.6, 1.6, 2],
    origin: rotate(turn, corner),
    direction: [...transpose(turn, 3)],
  });
  return [
    bonePhantom({ size: [76, 76, 76], spacing: [1.5, 1.5, 1.5], origin: corner, direction: UPRIGHT }),
    { ...moving, origin: [50, -57, -57], direction: UPRIGHT },
  ];
}
