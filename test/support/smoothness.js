// How wrinkled a surface is, and the windowed sinc that it is compared with.

import vtkWindowedSincPolyDataFilter from '@kitware/vtk.js/Filters/General/WindowedSincPolyDataFilter.js';
import { fromPolyData, toPolyData } from 'anafit';
import { SurfaceProbe } from 'anafit/core';
import { average, cross, dot, flat, length, minus, plus, range, rowsOf, times, unit } from './geometry.js';

/** With normals that are weighted by area. */
function withNormals({ points, triangles }) {
  const places = rowsOf(points);
  const sums = places.map(() => [0, 0, 0]);
  for (const [a, b, c] of rowsOf(triangles, 3)) {
    const area = cross(minus(places[b], places[a]), minus(places[c], places[a]));
    for (const corner of [a, b, c]) sums[corner] = plus(sums[corner], area);
  }
  return { points, triangles, normals: flat(sums.map((sum) => times(sum, 1 / (length(sum) || 1)))) };
}

/** VTK's windowed sinc, which is what 3D Slicer and most others show. */
export function sincOf({ points, triangles }, passBand = 0.01, numberOfIterations = 20) {
  const filter = vtkWindowedSincPolyDataFilter.newInstance({
    numberOfIterations,
    passBand,
    normalizeCoordinates: true,
  });
  filter.setInputData(toPolyData({ points, triangles }));
  return withNormals({ points: fromPolyData(filter.getOutputData()).points, triangles });
}

/** A spline surface with its own normals, at four steps to a span, or eight if it is small. Seams are not welded. */
export function sampled(model) {
  const probe = new SurfaceProbe(model);
  const perSpan =
    model.patches.reduce((total, { controlPoints }) => total + controlPoints.length / 3, 0) > 2400 ? 4 : 8;
  const [points, normals, triangles] = [[], [], []];
  model.patches.forEach(({ knotsU, knotsV }, patch) => {
    const [width, height] = [knotsU, knotsV].map((knots) => perSpan * (new Set(knots).size - 1) + 1);
    for (const n of range(width * height)) {
      const { point, normal } = probe.evaluate(
        patch,
        (n % width) / (width - 1),
        Math.floor(n / width) / (height - 1),
      );
      const far = points.push(...point) / 3 - 1;
      normals.push(...normal);
      if (n > width && n % width > 0)
        triangles.push(far - width - 1, far - width, far, far - width - 1, far, far - 1);
    }
  });
  return {
    points: Float64Array.from(points),
    normals: Float64Array.from(normals),
    triangles: Uint32Array.from(triangles),
  };
}

/** One triangle's area, middle and normal, and its curvatures from how the normal changes across it. */
export function facetOf({ points, triangles, normals }, t) {
  const [places, facings] = [points, normals].map((list) =>
    range(3).map((k) => Array.from(list.subarray(3 * triangles[3 * t + k], 3 * triangles[3 * t + k] + 3))),
  );
  const twice = cross(minus(places[1], places[0]), minus(places[2], places[0]));
  const slopes = range(3).map((k) =>
    times(cross(twice, minus(places[(k + 2) % 3], places[(k + 1) % 3])), 1 / (dot(twice, twice) || 1)),
  );
  const gradient = range(3).map((i) =>
    range(3).reduce((row, k) => plus(row, times(slopes[k], facings[k][i])), [0, 0, 0]),
  );
  return {
    area: length(twice) / 2,
    middle: range(3).map((axis) => average(places.map((place) => place[axis]))),
    normal: unit(facings.reduce(plus)),
    meanCurvature: (gradient[0][0] + gradient[1][1] + gradient[2][2]) / 2,
    totalCurvature: Math.hypot(...gradient.flat()),
  };
}

/** The integral of √(k₁² + k₂²). Ripples add to it, and making a true edge sharper hardly does. */
export function turningOf(mesh) {
  let turning = 0;
  for (let t = 0; t < mesh.triangles.length / 3; t++) {
    const { area, totalCurvature } = facetOf(mesh, t);
    turning += area * totalCurvature;
  }
  return turning;
}
