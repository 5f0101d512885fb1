import { gaussLegendre } from '../numerics/quadrature.js';
import type { Basis } from './basis.js';
import { Evaluator } from './evaluator.js';
import { sampleGrid } from './grid-samples.js';
import type { Patch, SplineSurface } from './surface.js';

export interface Measures {
  /** In mm². */
  area: number;
  /** In mm³, with cavities taken out; 0 for an open surface. */
  volume: number;
}

/** Area and volume, integrated on the spline itself. */
export function measureSurface({ patches, solids }: SplineSurface): Measures {
  const { area, volume } = integrate(patches);
  return { area, volume: solids.length > 0 ? volume : 0 };
}

/**
 * Area, and volume by the divergence theorem. Unless it is `rough`, each span gets enough Gauss nodes for the
 * volume to be exact: its integrand is a polynomial of three times the degree, less one.
 */
export function integrate(patches: readonly Patch[], { rough = false } = {}): Measures {
  const { bases } = new Evaluator(patches);
  const [x, y, z] = patches[0].controlPoints;
  let area = 0;
  let volume = 0;
  for (const [p, patch] of patches.entries()) {
    const alongU = ruleOver(bases[2 * p], rough);
    const alongV = ruleOver(bases[2 * p + 1], rough);
    const rows = sampleGrid(patch, bases[2 * p], bases[2 * p + 1], alongU.nodes, alongV.nodes);
    for (const [j, points, areaVectors] of rows) {
      for (let i = 0; i < alongU.nodes.length; i++) {
        const nx = areaVectors[3 * i];
        const ny = areaVectors[3 * i + 1];
        const nz = areaVectors[3 * i + 2];
        const weight = alongU.weights[i] * alongV.weights[j];
        area += weight * Math.sqrt(nx * nx + ny * ny + nz * nz);
        volume +=
          weight * (nx * (points[3 * i] - x) + ny * (points[3 * i + 1] - y) + nz * (points[3 * i + 2] - z));
      }
    }
  }
  return { area, volume: volume / 3 };
}

/** The area's integrand is no polynomial, so a patch of few spans gets at least this many nodes each way. */
const LEAST_NODES = 24;

function ruleOver(
  { breaks, degree, spanCount }: Basis,
  rough: boolean,
): { nodes: Float64Array; weights: Float64Array } {
  const count = Math.ceil(
    rough ? Math.max(2, LEAST_NODES / 2 / spanCount) : Math.max((3 * degree) / 2, LEAST_NODES / spanCount),
  );
  const rule = gaussLegendre(count);
  const nodes = new Float64Array(count * spanCount);
  const weights = new Float64Array(count * spanCount);
  for (let span = 0, at = 0; span < spanCount; span++) {
    const width = breaks[span + 1] - breaks[span];
    for (let k = 0; k < count; k++, at++) {
      nodes[at] = breaks[span] + width * rule.nodes[k];
      weights[at] = width * rule.weights[k];
    }
  }
  return { nodes, weights };
}
