import { extentOf, unfoldAcross } from '../../mesh/layout.js';
import type { BoxLayout } from './box.js';

/** Points of a surface, with four numbers to each, and the surface's triangles near them. */
export interface SurfaceSamples {
  points: Float32Array;
  sites: Int32Array;
}

/** The points that a box's map puts at a grid on each face. `nodes` has the parameters along u and v of each in turn. */
export function sampleBox(box: BoxLayout, nodes: Float32Array[]): SurfaceSamples {
  const counts = Array.from({ length: 6 }, (_, p) => nodes[2 * p].length * nodes[2 * p + 1].length);
  const total = counts.reduce((a, b) => a + b);
  const samples = { points: new Float32Array(4 * total), sites: new Int32Array(total).fill(-1) };
  for (let patch = 0, first = 0; patch < 6; first += counts[patch++]) {
    const own = {
      points: samples.points.subarray(4 * first),
      sites: samples.sites.subarray(first, first + counts[patch]),
    };
    rasterize(box, patch, nodes[2 * patch], nodes[2 * patch + 1], own);
    fillGaps(own, nodes[2 * patch].length);
  }
  return samples;
}

/** Each vertex's place in the unit square of a face, which its four neighbours are unfolded around; NaN on the sixth. */
function placesAround({ layout, chart }: BoxLayout, patch: number): Float64Array {
  const sideTowards = new Map(
    [0, 1, 2, 3].map((k) => [layout.across[4 * patch + k] >> 2, layout.across[4 * patch + k]]),
  );
  const places = new Float64Array(chart.uv.length).fill(NaN);
  const site = { patch, u: 0, v: 0 };
  for (let vertex = 0; vertex < chart.patchOf.length; vertex++) {
    site.patch = chart.patchOf[vertex];
    site.u = chart.uv[2 * vertex] * extentOf(layout, site.patch, 0);
    site.v = chart.uv[2 * vertex + 1] * extentOf(layout, site.patch, 1);
    const side = sideTowards.get(site.patch);
    if (side !== undefined) unfoldAcross(layout, side, site);
    if (site.patch !== patch) continue;
    places[2 * vertex] = site.u / extentOf(layout, patch, 0);
    places[2 * vertex + 1] = site.v / extentOf(layout, patch, 1);
  }
  return places;
}

function rasterize(
  box: BoxLayout,
  patch: number,
  us: Float32Array,
  vs: Float32Array,
  samples: SurfaceSamples,
): void {
  const { points, triangles, sources } = box.mesh;
  const { patchOf } = box.chart;
  const places = placesAround(box, patch);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t];
    const b = triangles[t + 1];
    const c = triangles[t + 2];
    const u = places[2 * a];
    const v = places[2 * a + 1];
    const bu = places[2 * b] - u;
    const bv = places[2 * b + 1] - v;
    const cu = places[2 * c] - u;
    const cv = places[2 * c + 1] - v;
    const area = bu * cv - bv * cu;
    if (!(area > 0)) continue;
    // A triangle with no corner on this face may have been unfolded round the wrong side of the box's corner.
    const isSure = patchOf[a] === patch || patchOf[b] === patch || patchOf[c] === patch;
    const firstI = Math.max(0, Math.floor((u + Math.min(0, bu, cu)) * us.length) - 1);
    const lastI = Math.min(us.length - 1, (u + Math.max(0, bu, cu)) * us.length + 1);
    const lastJ = Math.min(vs.length - 1, (v + Math.max(0, bv, cv)) * vs.length + 1);
    for (let j = Math.max(0, Math.floor((v + Math.min(0, bv, cv)) * vs.length) - 1); j <= lastJ; j++) {
      for (let i = firstI, at = j * us.length + i; i <= lastI; i++, at++) {
        const wb = ((us[i] - u) * cv - (vs[j] - v) * cu) / area;
        const wc = (bu * (vs[j] - v) - bv * (us[i] - u)) / area;
        const wa = 1 - wb - wc;
        if (wa < 0 || wb < 0 || wc < 0 || (!isSure && samples.sites[at] >= 0)) continue;
        for (let k = 0; k < 3; k++)
          samples.points[4 * at + k] =
            wa * points[3 * a + k] + wb * points[3 * b + k] + wc * points[3 * c + k];
        samples.sites[at] = sources[wa > wb && wa > wc ? a : wb > wc ? b : c] / 3;
      }
    }
  }
}

/** A sample that no triangle covered takes a neighbour's point. */
function fillGaps({ points, sites }: SurfaceSamples, width: number): void {
  const gaps = [];
  for (let at = sites.indexOf(-1); at >= 0; at = sites.indexOf(-1, at + 1)) gaps.push(at);
  for (const at of [...gaps, ...gaps.toReversed()]) {
    const beside = [
      at % width > 0 ? at - 1 : -1,
      (at + 1) % width > 0 ? at + 1 : -1,
      at - width,
      at + width,
    ].find((other) => sites[other] >= 0);
    if (sites[at] >= 0) continue;
    if (beside === undefined) continue;
    sites[at] = sites[beside];
    points.copyWithin(4 * at, 4 * beside, 4 * beside + 4);
  }
  for (const at of gaps) sites[at] = Math.max(0, sites[at]);
}
