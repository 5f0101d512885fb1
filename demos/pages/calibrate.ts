import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { linesToPolyData, pointsToPolyData, vtkDistortionCorrectionFilter } from 'anafit';
import { readPoints } from 'anafit/io';
import { runInWorker } from 'anafit/worker';
import { pointsOf } from '../../filters/common/poly-data.js';
import { joinLines } from '../../src/mesh/polylines.js';
import { add, norm, normalize, pointAt, scale, subtract, tangentsOf } from '../../src/numerics/vector.js';
import { ACCENT, RED, STONE } from '../shell/colors.js';
import { checkbox, choice, slider } from '../shell/controls.js';
import { hint, section } from '../shell/dom.js';
import { openButtons } from '../shell/files.js';
import { page, type Page } from '../shell/page.js';
import { Downloads, Measurements } from '../shell/results.js';
import { Scene } from '../shell/scene.js';
import { Status } from '../shell/status.js';

export default function calibratePage(): Page {
  const status = new Status();
  const scene = new Scene();
  const measurements = new Measurements();
  const downloads = new Downloads(status, ['.json']);
  const degree = choice<number | undefined>(
    'Degree',
    [['Automatic', undefined], ...[1, 2, 3, 4, 5, 6, 7, 8].map((n): [string, number] => [`${n}`, n])],
    calibrate,
  );
  const magnification = slider(
    'Arrows',
    { min: 1, max: 30, step: 1, value: 4, format: (value) => `${value} times` },
    draw,
  );
  const shown = ['Before, in red', 'After, in blue'].map((label) => checkbox(label, true, draw));
  const markers = generatedMarkers();
  let corrected: Float64Array | undefined;

  function calibrate(): Promise<void> {
    return status.run('Calibrating', async (run) => {
      corrected = undefined;
      downloads.offer();
      measurements.clear();
      draw();
      scene.frame();
      const filter = vtkDistortionCorrectionFilter.newInstance({ degree: degree.value });
      markers.forEach((points, port) => filter.setInputData(pointsToPolyData(points), port));
      const { outputs, report } = await runInWorker(filter, run);
      corrected = pointsOf(outputs[0]);
      draw();
      measurements.show(
        [
          ['Markers', report.markers],
          ['Degree', report.degree],
          ['Before', report.uncorrectedRms, 'mm RMS'],
          ['After', report.rms, 'mm RMS'],
          ['Each left out', report.crossValidatedRms, 'mm RMS'],
        ],
        report.warnings,
      );
      downloads.offer('correction', () => outputs[1].getModel());
      return 'Calibrated. Each arrow goes from a true marker to where it is seen.';
    });
  }

  function draw(): void {
    const [measured, truth] = markers;
    scene.show('truth', pointsToPolyData(truth), { color: STONE, width: 3 });
    [measured, corrected].forEach((seen, k) =>
      scene.show(
        `errors ${k}`,
        shown[k].value && seen?.length === truth.length && arrows(truth, seen, magnification.value),
        { color: [RED, ACCENT][k], width: 2 },
      ),
    );
  }

  /** Of two files at once, the one whose name comes first holds the measured markers. */
  async function open(files: File[], role: number): Promise<void> {
    try {
      const tables = await Promise.all(
        files
          .toSorted((a, b) => a.name.localeCompare(b.name))
          .slice(0, 2)
          .map((file) => readPoints(file)),
      );
      markers.splice(tables.length > 1 ? 0 : role, tables.length, ...tables.map(({ points }) => points));
      await calibrate();
    } catch (error) {
      status.fail(error);
    }
  }

  void calibrate();
  return page({
    controls: [
      section(
        'Markers',
        ...['Open measured', 'Open true'].map((title, k) =>
          openButtons((files) => open(files, k), { folders: false, title }),
        ),
        hint('Or drop both tables. Their rows must pair up.'),
      ),
      section('Correction', degree.root),
      section('Errors', ...shown.map(({ root }) => root), magnification.root),
    ],
    views: [scene.root],
    results: [measurements.root, downloads.root],
    status,
    onFiles: (files) => open(files, 0),
  });
}

function arrows(from: Float64Array, to: Float64Array, factor: number): vtkPolyData {
  const lines = Array.from({ length: from.length / 3 }, (_, i) => {
    const shaft = scale(subtract(pointAt(to, i), pointAt(from, i)), factor);
    const [tip, neck] = [1, 0.75].map((share) => add(pointAt(from, i), scale(shaft, share)));
    const barbs = tangentsOf(normalize(shaft)).flatMap((side) =>
      [1, -1].flatMap((sign) => [...add(neck, scale(side, 0.08 * sign * norm(shaft))), ...tip]),
    );
    return [...pointAt(from, i), ...tip, ...barbs];
  });
  return linesToPolyData(joinLines(lines));
}

/** A lattice of markers as a scanner with a barrel distortion and some jitter sees it, and as it is. */
function generatedMarkers(): Float64Array[] {
  const truth = new Float64Array(3 * 216).map((_, k) => 40 * (Math.floor(k / 3 / 6 ** (k % 3)) % 6) - 100);
  const measured = truth.map((value, k) => {
    const [x, y, z] = pointAt(truth, Math.floor(k / 3));
    return value * (1 + 2e-6 * (x * x + y * y - 2 * z * z)) + 0.15 * Math.sin(k * k);
  });
  return [measured, truth];
}
