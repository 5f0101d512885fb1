import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { fromPolyData, linesToPolyData, tableToPolyData, vtkVariationalImplicitFilter } from 'anafit';
import {
  cutMesh,
  extractBoundary,
  organPhantom,
  rasterizeModel,
  sampleField,
  type ImplicitSurface,
  type Mesh,
  type Vec3,
} from 'anafit/core';
import { read } from 'anafit/io';
import { runInWorker } from 'anafit/worker';
import { linesOfPolyData, pointsOf } from '../../filters/common/poly-data.js';
import { respace } from '../../src/implicit/mesh.js';
import { ENDS } from '../../src/implicit/outlines/ends.js';
import { joinLines, linesOf } from '../../src/mesh/polylines.js';
import { smoothPoints } from '../../src/mesh/smooth.js';
import { add, boundsOf, normalize, scale, tangentsOf } from '../../src/numerics/vector.js';
import { cornersOf } from '../../src/volume/grid.js';
import { ACCENT, GOLD } from '../shell/colors.js';
import { checkbox, choice, slider } from '../shell/controls.js';
import { button, hint, row, section } from '../shell/dom.js';
import { openButtons } from '../shell/files.js';
import { fieldRendering, planeRendering } from '../shell/image-props.js';
import { OutlinePen } from '../shell/outline-pen.js';
import { page, type Page } from '../shell/page.js';
import { DICOM, Downloads, MASKS, Measurements, MESHES } from '../shell/results.js';
import { Scene } from '../shell/scene.js';
import { following, Status } from '../shell/status.js';
import { shared } from '../shell/study.js';

const FIELD_CELLS = 56;
const PLANES: [string, Vec3 | undefined][] = [
  ['Axial', [0, 0, 1]],
  ['Coronal', [0, 1, 0]],
  ['Sagittal', [1, 0, 0]],
  ['Facing the camera', undefined],
];

const asLines = (outlines: Float64Array[]): vtkPolyData =>
  linesToPolyData(joinLines(outlines.map((line) => Float64Array.of(...line, ...line.subarray(0, 3)))));

export default function outlinesPage(): Page {
  const status = new Status();
  const scene = new Scene();
  const measurements = new Measurements();
  const downloads = new Downloads(status, [...MESHES, '.json', ...MASKS, ...DICOM]);
  const [showField, showImage] = [fieldRendering(scene), planeRendering(scene)];
  const filter = vtkVariationalImplicitFilter.newInstance();
  const refit = following(fit);
  const structure = choice<() => vtkPolyData>('Structure', [], (): unknown => load(structure.value()));
  const ends = choice(
    'Ends',
    ENDS.map((kind) => [kind[0].toUpperCase() + kind.slice(1), kind]),
    refit,
  );
  const join = checkbox('Join what does not overlap', false, refit);
  const asVolume = checkbox('Volume rendering', false, refit);
  const plane = choice('Plane', PLANES, showPlane);
  const position = slider(
    'Position',
    { min: -1, max: 1, step: 0.02, value: 0.2, format: (share) => `${Math.round(50 + 50 * share)}%` },
    showPlane,
  );
  const onImage = checkbox("Over the Surface page's image", false, showPlane);
  const pen = new OutlinePen(scene, (points) => change([...outlines(), points]));
  let input = asLines(sampleOutlines());
  let fitted: { mesh: Mesh; model: ImplicitSurface } | undefined;
  let box = boundsOf(pointsOf(input));

  const outlines = (): Float64Array[] => linesOfPolyData(input);

  function change(next: Float64Array[]): Promise<void> {
    input = asLines(next);
    return refit();
  }

  async function load(data: vtkPolyData): Promise<void> {
    input = data;
    box = boundsOf(pointsOf(input));
    scene.hideAll();
    await refit();
    scene.frame();
  }

  function currentPlane(): [origin: Vec3, normal: Vec3] {
    const { min, max } = onImage.value ? boundsOf(cornersOf(shared.target.volume)) : box;
    const normal = plane.value ?? (normalize(scene.renderer.getActiveCamera().getViewPlaneNormal()) as Vec3);
    const reach = normal.reduce(
      (total, value, axis) => total + (Math.abs(value) * (max[axis] - min[axis])) / 2,
      0,
    );
    return [add(scale(add(min, max), 0.5), scale(normal, position.value * reach)), normal];
  }

  function showPlane(): void {
    showImage(onImage.value ? (shared.study.grey ?? shared.target).image : undefined, ...currentPlane());
    scene.show('guess', fitted && linesToPolyData(cutMesh(fitted.mesh, ...currentPlane())), {
      color: ACCENT,
      width: 3,
    });
  }

  function draw(): void {
    const [origin, normal] = currentPlane();
    const camera = scene.renderer.getActiveCamera();
    if (plane.value) camera.set({ viewUp: normal[2] === 1 ? scale(tangentsOf(normal)[1], -1) : [0, 0, 1] });
    camera.set({
      position: add(origin, scale(normal, (plane.value ? -1 : 1) * camera.getDistance())),
      focalPoint: origin,
    });
    scene.render();
    pen.start(origin, normal);
    status.show(
      'idle',
      'Click points around the shape. Click the first again, or press Finish, to close the outline.',
    );
  }

  function fit(): Promise<void> {
    return status.run('Fitting', async (run) => {
      scene.show('input', input.getNumberOfPoints() > 0 && input, { color: GOLD, width: 2 });
      fitted = undefined;
      downloads.offer();
      if (input.getNumberOfVerts() === 0 && input.getNumberOfLines() < 2) {
        for (const name of ['surface', 'guess']) scene.show(name);
        showField();
        measurements.clear();
        return 'Draw outlines on two planes or more.';
      }
      filter.setInputData(input);
      filter.set({ ends: ends.value, join: join.value });
      const { outputs, report } = await runInWorker(filter, run);
      const { mesh, model } = (fitted = { mesh: fromPolyData(outputs[0]), model: outputs[1].getModel() });
      const { lattice } = model;
      scene.show('surface', !asVolume.value && outputs[0], { opacity: onImage.value ? 0.35 : 1 });
      showField(
        asVolume.value
          ? sampleField(
              model,
              respace(
                lattice,
                Math.max(...lattice.size.map((count, axis) => count * lattice.spacing[axis])) / FIELD_CELLS,
              ),
            )
          : undefined,
      );
      showPlane();
      measurements.show(
        [
          ['Volume', report.volume / 1000, 'mL'],
          ['Area', report.area / 100, 'cm²'],
          ['Mean error', report.meanDistance, 'mm'],
          ['Largest error', report.maxDistance, 'mm'],
          ['Pieces', report.pieces],
          ['Outlines', input.getNumberOfLines()],
          ['Constraints', report.constraints],
        ],
        report.warnings,
      );
      downloads.offer('outlines', (extension) =>
        MASKS.includes(extension)
          ? rasterizeModel(model, onImage.value ? shared.target.volume : lattice)
          : MESHES.includes(extension)
            ? mesh
            : model,
      );
      return 'Fitted. The blue line is the first guess for the chosen plane.';
    });
  }

  async function onFiles([file]: File[]): Promise<void> {
    try {
      const content = await read(file);
      if (content.kind !== 'points' && content.kind !== 'structures')
        throw new Error(`${file.name} holds no outlines or points.`);
      const choices: [string, () => vtkPolyData][] =
        content.kind === 'points'
          ? [[file.name, () => tableToPolyData(content.table)]]
          : content.structures.map(({ name, outlines }) => [
              outlines.length > 0 ? name : `${name} (empty)`,
              () => asLines(outlines),
            ]);
      structure.offer(choices);
      await load(structure.value());
    } catch (error) {
      status.fail(error);
    }
  }

  structure.offer([['Generated outlines', () => asLines(sampleOutlines())]]);
  void load(input);
  const keepGuess = (): unknown =>
    fitted && change([...outlines(), ...linesOf(cutMesh(fitted.mesh, ...currentPlane()))]);
  return page({
    controls: [
      section(
        'Outlines',
        openButtons(onFiles, { folders: false }),
        hint('Or drop an RTSTRUCT, a table, Slicer curves or VTP lines.'),
        structure.root,
        ends.root,
        join.root,
        asVolume.root,
      ),
      section(
        'Draw',
        plane.root,
        position.root,
        onImage.root,
        row(
          button('Draw', draw),
          button('Finish', () => pen.finish()),
          button('Keep guess', keepGuess),
          button('Undo', () => change(outlines().slice(0, -1))),
          button('Clear', () => change([])),
        ),
      ),
    ],
    views: [scene.root],
    results: [measurements.root, downloads.root],
    status,
    onFiles,
  });
}

/** Slanted cuts through the phantom. */
function sampleOutlines(): Float64Array[] {
  const { mesh } = extractBoundary(organPhantom());
  const smooth = { ...mesh, points: smoothPoints(mesh, 20) };
  return [
    ...[-40, -20, 0, 20, 40].flatMap((z) => linesOf(cutMesh(smooth, [0, 0, z], [-z / 90, 0.2, 1]))),
    ...linesOf(cutMesh(smooth, [0, 0, 0], [0, 1, -0.14])),
  ];
}
