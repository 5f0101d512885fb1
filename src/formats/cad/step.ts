// STEP AP214. Each solid is a product of its own, because that is where readers look for a name.

import { cornerOfSide, placeOnSide } from '../../mesh/layout.js';
import { pointAt } from '../../numerics/vector.js';
import {
  netSizeOf,
  numberCorners,
  rowAlongSide,
  sidesAcross,
  type SplineSurface,
} from '../../spline/surface.js';
import type { Space } from '../space.js';
import { inSpace, nameSolids, real } from './common.js';
import { list, StepFile, text } from './step-file.js';

const NO_NAME = "''";
const logical = (value: boolean): string => (value ? '.T.' : '.F.');

export function writeStep(model: SplineSurface, space: Space): string {
  const file = new StepFile();
  const addProduct = productWriter(file);
  const addFace = faceWriter(file, inSpace(model, space));
  const addShell = (type: string, patches: number[], isOutward = true): string =>
    file.add(type, NO_NAME, list(patches.map((patch) => addFace(patch, isOutward))));

  nameSolids(model.solids).forEach((name, s) => {
    const outer = addShell('CLOSED_SHELL', model.solids[s].outer);
    // A void is written as the solid that would fill it, and then turned inside out.
    const voids = model.solids[s].voids.map((shell) =>
      file.add('ORIENTED_CLOSED_SHELL', NO_NAME, '*', addShell('CLOSED_SHELL', shell, false), '.F.'),
    );
    const solid =
      voids.length > 0
        ? file.add('BREP_WITH_VOIDS', text(name), outer, list(voids))
        : file.add('MANIFOLD_SOLID_BREP', text(name), outer);
    addProduct(name, 'ADVANCED_BREP_SHAPE_REPRESENTATION', solid);
  });
  if (model.solids.length === 0) {
    const shell = addShell(
      'OPEN_SHELL',
      model.patches.map((_, patch) => patch),
    );
    addProduct(
      'surface',
      'MANIFOLD_SURFACE_SHAPE_REPRESENTATION',
      file.add('SHELL_BASED_SURFACE_MODEL', text('surface'), list([shell])),
    );
  }
  return file.toString(`SPACE=${space}`);
}

function productWriter(file: StepFile): (name: string, representation: string, item: string) => void {
  const application = file.add(
    'APPLICATION_CONTEXT',
    text('core data for automotive mechanical design processes'),
  );
  file.add(
    'APPLICATION_PROTOCOL_DEFINITION',
    text('international standard'),
    text('automotive_design'),
    2000,
    application,
  );
  const productContext = file.add('PRODUCT_CONTEXT', NO_NAME, application, text('mechanical'));
  const definitionContext = file.add(
    'PRODUCT_DEFINITION_CONTEXT',
    text('part definition'),
    application,
    text('design'),
  );
  const units = [
    file.addComplex('LENGTH_UNIT()', 'NAMED_UNIT(*)', 'SI_UNIT(.MILLI.,.METRE.)'),
    file.addComplex('NAMED_UNIT(*)', 'PLANE_ANGLE_UNIT()', 'SI_UNIT($,.RADIAN.)'),
    file.addComplex('NAMED_UNIT(*)', 'SI_UNIT($,.STERADIAN.)', 'SOLID_ANGLE_UNIT()'),
  ];
  const uncertainty = file.add(
    'UNCERTAINTY_MEASURE_WITH_UNIT',
    'LENGTH_MEASURE(1.E-7)',
    units[0],
    text('distance_accuracy_value'),
    NO_NAME,
  );
  return (name, representation, item) => {
    const context = file.addComplex(
      'GEOMETRIC_REPRESENTATION_CONTEXT(3)',
      `GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(${list([uncertainty])})`,
      `GLOBAL_UNIT_ASSIGNED_CONTEXT(${list(units)})`,
      "REPRESENTATION_CONTEXT('','3D')",
    );
    const product = file.add('PRODUCT', text(name), text(name), NO_NAME, list([productContext]));
    file.add('PRODUCT_RELATED_PRODUCT_CATEGORY', text('part'), '$', list([product]));
    const formation = file.add('PRODUCT_DEFINITION_FORMATION', NO_NAME, NO_NAME, product);
    const definition = file.add('PRODUCT_DEFINITION', text('design'), NO_NAME, formation, definitionContext);
    file.add(
      'SHAPE_DEFINITION_REPRESENTATION',
      file.add('PRODUCT_DEFINITION_SHAPE', NO_NAME, NO_NAME, definition),
      file.add(representation, text(name), list([item]), context),
    );
  };
}

/** Returns a function that writes a patch as a face, which shares its edges and vertices with its neighbours. */
function faceWriter(file: StepFile, surface: SplineSurface): (patch: number, isOutward: boolean) => string {
  const { patches } = surface;
  const across = sidesAcross(surface);
  const corners = numberCorners(across).setOf;
  const addPoint = (point: number[]): string => file.add('CARTESIAN_POINT', NO_NAME, list(point.map(real)));
  const addCurve = (degree: number, points: string[], knots: ArrayLike<number>): string =>
    file.add(
      'B_SPLINE_CURVE_WITH_KNOTS',
      NO_NAME,
      degree,
      list(points),
      '.UNSPECIFIED.',
      '.F.',
      '.U.',
      ...runsOf(knots),
      '.UNSPECIFIED.',
    );

  const pointsOf = patches.map(({ controlPoints }) =>
    Array.from({ length: controlPoints.length / 3 }, (_, i) => addPoint(pointAt(controlPoints, i))),
  );
  const surfaces = patches.map((patch, p) => {
    const [countU, countV] = netSizeOf(patch);
    const rows = Array.from(
      { length: countU },
      (_, i) => `\n${list(Array.from({ length: countV }, (_, j) => pointsOf[p][j * countU + i]))}`,
    );
    const [[timesU, knotsU], [timesV, knotsV]] = [runsOf(patch.knotsU), runsOf(patch.knotsV)];
    return file.add(
      'B_SPLINE_SURFACE_WITH_KNOTS',
      NO_NAME,
      ...patch.degree,
      `(${rows.join(',')})`,
      '.UNSPECIFIED.',
      '.F.',
      '.F.',
      '.U.',
      timesU,
      timesV,
      knotsU,
      knotsV,
      '.UNSPECIFIED.',
    );
  });

  // Each edge also comes as a line in (u, v), so that a reader need not project it onto its faces.
  const plane = file.addComplex(
    'GEOMETRIC_REPRESENTATION_CONTEXT(2)',
    'PARAMETRIC_REPRESENTATION_CONTEXT()',
    "REPRESENTATION_CONTEXT('','2D')",
  );
  const sidesInPlane = [0, 1, 2, 3].map((side) => {
    const ends = [0, 1]
      .map((t) => placeOnSide({ patch: 0, u: 0, v: 0 }, side, t))
      .map(({ u, v }) => addPoint([u, v]));
    return file.add('DEFINITIONAL_REPRESENTATION', NO_NAME, list([addCurve(1, ends, [0, 0, 1, 1])]), plane);
  });
  const vertices: string[] = [];
  const edges: string[] = [];
  across.forEach((other, side) => {
    if (other >= 0 && other < side) return void (edges[side] = edges[other]);
    const patch = patches[side >> 2];
    const points = rowAlongSide(netSizeOf(patch), side).map((node) => pointsOf[side >> 2][node]);
    const ends = [0, 1].map(
      (end) =>
        (vertices[corners[cornerOfSide(side, end)]] ??= file.add(
          'VERTEX_POINT',
          NO_NAME,
          points[end * (points.length - 1)],
        )),
    );
    const onFaces = [side, other]
      .filter((each) => each >= 0)
      .map((each) => file.add('PCURVE', NO_NAME, surfaces[each >> 2], sidesInPlane[each & 3]));
    const curve = addCurve(patch.degree[side & 1], points, side & 1 ? patch.knotsV : patch.knotsU);
    edges[side] = file.add(
      'EDGE_CURVE',
      NO_NAME,
      ...ends,
      file.add('SURFACE_CURVE', NO_NAME, curve, list(onFaces), '.CURVE_3D.'),
      '.T.',
    );
  });

  return (patch, isOutward) => {
    const loop = [0, 1, 2, 3].map((k) =>
      file.add('ORIENTED_EDGE', NO_NAME, '*', '*', edges[4 * patch + k], logical(k < 2)),
    );
    const bound = file.add(
      'FACE_OUTER_BOUND',
      NO_NAME,
      file.add('EDGE_LOOP', NO_NAME, list(loop)),
      logical(isOutward),
    );
    return file.add('ADVANCED_FACE', NO_NAME, list([bound]), surfaces[patch], logical(isOutward));
  };
}

/** How often each distinct knot stands, and those knots. */
function runsOf(knots: ArrayLike<number>): [times: string, values: string] {
  const times = new Map<number, number>();
  for (const knot of Array.from(knots)) times.set(knot, (times.get(knot) ?? 0) + 1);
  return [list([...times.values()]), list([...times.keys()].map(real))];
}
