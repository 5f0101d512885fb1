import { checkNumber } from '../checks.js';
import { AnafitError } from '../errors.js';
import type { Chart } from '../mesh/layout.js';
import type { Mesh, TriangleMesh } from '../mesh/mesh.js';
import { UnionFind } from '../numerics/union-find.js';
import { diameterOf, distanceBetween, length3 } from '../numerics/vector.js';
import { Evaluator, SU, SUU, SUV, SV, SVV } from './evaluator.js';
import { sampleGrid } from './grid-samples.js';
import { integrate } from './measure.js';
import { numberSharedNodes, sidesAcross, type SplineSurface } from './surface.js';

export interface TessellationOptions {
  /** How far, in mm, the triangles may stray from the spline. By default, a thousandth of the root of each shell's area. */
  chordError?: number;
}

/** Triangles whose points lie on a spline surface. */
export interface Tessellation extends TriangleMesh {
  /** The spline's own unit normals. */
  normals: Float64Array;
  /** The length of the cross product of the derivatives, at each point's site. */
  areaScales: Float64Array;
  /** Each point's site on the surface. A point on a seam has one of its two. */
  chart: Chart;
  /** Each triangle's patch. */
  patchOfTriangle: Int32Array;
  /** The u and v values of each patch's grid, one after the other. Each cell of a grid is two triangles. */
  grids: Float64Array[];
  /** The chord error that each patch was meshed for. */
  chordErrors: number[];
}

const DEFAULT_ERROR_SHARE = 1e-3;
const MOST_POINTS = 2e7;
/** Each span is probed at least at its ends and middle, and each patch at least this often each way. */
const LEAST_PROBES = 8;

/** A mesh with no cracks: patches that share a seam share its points. */
export function tessellate(surface: SplineSurface, options: TessellationOptions = {}): Tessellation {
  checkNumber('chordError', options.chordError, { above: 0 });
  const { patches } = surface;
  const evaluator = new Evaluator(patches);
  const across = sidesAcross(surface);
  const { chordError } = options;
  const chordErrors = chordError === undefined ? defaultErrors(surface) : patches.map(() => chordError);
  const grids = chooseGrids(evaluator, across, chordErrors);
  const sizes = patches.map((_, p) => [grids[2 * p].length, grids[2 * p + 1].length]);
  const { nodesOf, count } = numberSharedNodes(sizes, across);

  const points = new Float64Array(3 * count);
  const normals = new Float64Array(3 * count);
  const areaScales = new Float64Array(count);
  const chart = { patchOf: new Int32Array(count), uv: new Float64Array(2 * count) };
  for (const [p, patch] of patches.entries()) {
    const [us, vs] = [grids[2 * p], grids[2 * p + 1]];
    const rows = sampleGrid(patch, evaluator.bases[2 * p], evaluator.bases[2 * p + 1], us, vs);
    for (const [j, row, areaVectors] of rows) {
      for (let i = 0; i < us.length; i++) {
        const node = nodesOf[p][j * us.length + i];
        const area = length3(areaVectors[3 * i], areaVectors[3 * i + 1], areaVectors[3 * i + 2]);
        for (let axis = 0; axis < 3; axis++) {
          points[3 * node + axis] = row[3 * i + axis];
          normals[3 * node + axis] = areaVectors[3 * i + axis] / (area || 1);
        }
        areaScales[node] = area;
        chart.patchOf[node] = p;
        chart.uv[2 * node] = us[i];
        chart.uv[2 * node + 1] = vs[j];
      }
    }
  }
  return { points, normals, areaScales, chart, grids, chordErrors, ...connectGrids(points, sizes, nodesOf) };
}

function defaultErrors({ patches, seams }: SplineSurface): number[] {
  const shells = new UnionFind(patches.length);
  for (const seam of seams) shells.join(...seam.patches);
  const areas = new Float64Array(patches.length);
  patches.forEach((patch, p) => (areas[shells.find(p)] += integrate([patch], { rough: true }).area));
  return patches.map((_, p) => DEFAULT_ERROR_SHARE * Math.sqrt(areas[shells.find(p)]) || 1);
}

function connectGrids(points: Float64Array, sizes: number[][], nodesOf: Int32Array[]) {
  const count = sizes.reduce((total, [width, height]) => total + 2 * (width - 1) * (height - 1), 0);
  const triangles = new Uint32Array(3 * count);
  const patchOfTriangle = new Int32Array(count);
  let t = 0;
  for (const [p, [width, height]] of sizes.entries()) {
    const nodes = nodesOf[p];
    for (let j = 0; j < height - 1; j++) {
      for (let i = 0, at = j * width; i < width - 1; i++, at++, t += 2) {
        const a = nodes[at];
        const b = nodes[at + 1];
        const c = nodes[at + width + 1];
        const d = nodes[at + width];
        // The shorter diagonal; but at a patch's corner the one through it, which no neighbour can have too.
        const isCorner = (i === 0 || i === width - 2) && (j === 0 || j === height - 2);
        const rises = isCorner
          ? (i === 0) === (j === 0)
          : distanceBetween(points, a, c) < distanceBetween(points, b, d);
        triangles[3 * t] = a;
        triangles[3 * t + 1] = b;
        triangles[3 * t + 2] = rises ? c : d;
        triangles[3 * t + 3] = rises ? a : b;
        triangles[3 * t + 4] = c;
        triangles[3 * t + 5] = d;
        patchOfTriangle[t] = patchOfTriangle[t + 1] = p;
      }
    }
  }
  return { triangles, patchOfTriangle };
}

/** Parameter values for each direction of each patch. Directions that seams tie together get the same ones. */
function chooseGrids(evaluator: Evaluator, across: Int32Array, chordErrors: number[]): Float64Array[] {
  const directionOf = (side: number): number => 2 * (side >> 2) + (side & 1);
  const tied = new UnionFind(evaluator.bases.length);
  across.forEach((other, side) => other >= 0 && tied.join(directionOf(side), directionOf(other)));
  const probes = evaluator.bases.map(({ breaks, spanCount }) => {
    const perSpan = Math.max(2, Math.ceil(LEAST_PROBES / spanCount));
    return new Float64Array(perSpan * spanCount + 1).map((_, k) => {
      const span = Math.min(Math.floor(k / perSpan), spanCount - 1);
      return breaks[span] + (k / perSpan - span) * (breaks[span + 1] - breaks[span]);
    });
  });

  const densities = probes.map(({ length }) => new Float64Array(length));
  for (let p = 0; p < evaluator.patches.length; p++) {
    const [u, v] = [tied.find(2 * p), tied.find(2 * p + 1)];
    raiseDensities(evaluator, p, [probes[u], probes[v]], [densities[u], densities[v]], chordErrors[p]);
  }

  const cumulative = densities.map((density, k) => {
    let total = 0;
    return density.map((_, i) =>
      i === 0 ? 0 : (total += Math.max(density[i - 1], density[i]) * (probes[k][i] - probes[k][i - 1])),
    );
  });
  const steps = cumulative.map((_, k) => Math.max(2, Math.ceil(cumulative[tied.find(k)].at(-1) ?? 0)));
  const pointCount = evaluator.patches.reduce((total, _, p) => total + steps[2 * p] * steps[2 * p + 1], 0);
  if (!(pointCount <= MOST_POINTS)) {
    const message = `A chord error of ${chordErrors[0]} mm needs ${pointCount} points, and the limit is ${MOST_POINTS}. Raise it.`;
    throw new AnafitError('TOO_LARGE', message);
  }
  return steps.map((count, k) => invert(probes[tied.find(k)], cumulative[tied.find(k)], count));
}

/**
 * A cell of sides a and b strays from the surface by at most (L a² + 2 |M| a b + N b²) / 8, with L, M and N the
 * second derivatives along the normal. Each direction gets half of the error.
 */
function raiseDensities(
  evaluator: Evaluator,
  patch: number,
  [us, vs]: Float64Array[],
  [alongU, alongV]: Float64Array[],
  chordError: number,
): void {
  const least = 1e-9 * diameterOf(evaluator.patches[patch].controlPoints);
  for (let j = 0; j < vs.length; j++) {
    for (let i = 0; i < us.length; i++) {
      evaluator.evaluate(patch, us[i], vs[j]);
      evaluator.updateNormal();
      const aspect = Math.sqrt((evaluator.dot(SU, SU) + least) / (evaluator.dot(SV, SV) + least));
      const twist = Math.abs(evaluator.alongNormal(SUV));
      // A border curve also strays within the tangent plane, and a curved grid line drags its cells with it.
      const bendU = Math.max(
        Math.abs(evaluator.alongNormal(SUU)) + twist * aspect,
        sideways(evaluator, SU, SUU) / 2,
      );
      const bendV = Math.max(
        Math.abs(evaluator.alongNormal(SVV)) + twist / aspect,
        sideways(evaluator, SV, SVV) / 2,
      );
      alongU[i] = Math.max(alongU[i], Math.sqrt((bendU + least) / (4 * chordError)));
      alongV[j] = Math.max(alongV[j], Math.sqrt((bendV + least) / (4 * chordError)));
    }
  }
}

/** The part of a second derivative that is across its own curve. */
function sideways(evaluator: Evaluator, first: number, second: number): number {
  const along = evaluator.dot(first, second) ** 2 / (evaluator.dot(first, first) || 1);
  return Math.sqrt(Math.max(0, evaluator.dot(second, second) - along));
}

/** The parameters at which a rising function, given at probes, passes equal steps. */
function invert(probes: Float64Array, cumulative: Float64Array, steps: number): Float64Array {
  const total = cumulative[cumulative.length - 1];
  let k = 0;
  return new Float64Array(steps + 1).map((_, step) => {
    if (step === steps) return probes[probes.length - 1];
    const wanted = (total * step) / steps;
    while (cumulative[k + 1] < wanted) k++;
    return (
      probes[k] +
      ((wanted - cumulative[k]) / (cumulative[k + 1] - cumulative[k] || 1)) * (probes[k + 1] - probes[k])
    );
  });
}

/** A crack-free mesh of a spline surface, with the spline's own normals. */
export function meshSurface(surface: SplineSurface, options: TessellationOptions = {}): Mesh {
  const { points, triangles, normals } = tessellate(surface, options);
  return { points, triangles, normals };
}
