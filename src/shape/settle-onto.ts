// The last step of a correspondence: a template that lies close to a subject's boundary is drawn onto it, and mended.

import type { Estimate } from '../closed/estimate/estimate.js';
import { finishClosed } from '../closed/finish.js';
import { toNet } from '../closed/fit/model.js';
import { SAMPLES_PER_SPAN } from '../closed/fit/operators.js';
import { settle } from '../closed/fit/settle.js';
import { menderFor } from '../closed/plan.js';
import { mergeMeshes } from '../mesh/mesh.js';
import { StoredMesh } from '../mesh/stored-mesh.js';
import { Workspace } from '../numerics/kernels/workspace.js';
import type { SurfaceFit } from '../spline/report.js';
import { genusOfSurface, type SplineSurface } from '../spline/surface.js';
import type { TessellationOptions } from '../spline/tessellate.js';
import { Matcher } from './cloud.js';
import { cloudAt } from './layout.js';
import type { Shape } from './cloud.js';

/** As a share of the size: how far apart two points may be for their normals to differ by a radian. */
const REACH = 0.015;
/** In spans. More would even the patches out, and slide them off their anatomy. */
const EVENING = 0.02;

/** `subject` has the points of the estimate's shells, in their order. */
export function settleOnto(
  near: SplineSurface,
  estimate: Estimate,
  subject: Shape,
  { chordError }: TessellationOptions,
): SurfaceFit {
  const start = performance.now();
  const { shells, frame } = estimate;
  const boundary = mergeMeshes(shells);
  const triangleAt = new Int32Array(subject.points.length / 3);
  boundary.triangles.forEach((point, corner) => (triangleAt[point] = corner / 3));
  const net = Workspace.use((workspace) => {
    const net = toNet(workspace, near, frame);
    const { spans } = net.shape;
    // The middle of each span finds a partner, from which the samples in that span walk to their feet.
    const [patchOf, uv, cellOf] = [[] as number[], [] as number[], new Int32Array(net.sampleCount)];
    for (let patch = 0, sample = 0; patch < net.patchCount; patch++) {
      const [columns, rows, first] = [spans[2 * patch], spans[2 * patch + 1], patchOf.length];
      for (let cell = 0; cell < columns * rows; cell++) {
        patchOf.push(patch);
        uv.push(((cell % columns) + 0.5) / columns, (Math.floor(cell / columns) + 0.5) / rows);
      }
      for (let j = 0; j < SAMPLES_PER_SPAN * rows; j++)
        for (let i = 0; i < SAMPLES_PER_SPAN * columns; i++)
          cellOf[sample++] =
            first + Math.floor(j / SAMPLES_PER_SPAN) * columns + Math.floor(i / SAMPLES_PER_SPAN);
    }
    const middles = cloudAt(near, { patchOf: Int32Array.from(patchOf), uv: Float64Array.from(uv) });
    const { partners } = new Matcher(subject).match(middles, REACH * subject.size);
    workspace.integers(net.sites, net.sampleCount).set(cellOf.map((cell) => triangleAt[partners[cell]]));
    settle(net, new StoredMesh(workspace, boundary, { walked: true }), NaN, EVENING);
    menderFor(net, shells).mend();
    return net.toArrays();
  });
  const plan = {
    estimate: { ...estimate, solids: [[0]] },
    shells,
    net,
    firstPatch: [0, near.patches.length],
    milliseconds: performance.now() - start,
  };
  const { model, mesh, report } = finishClosed(plan, { chordError });
  const { label } = estimate.findings;
  const solids = near.solids.map(({ outer, voids }) => ({
    ...(label !== undefined && { label }),
    outer: [...outer],
    voids: structuredClone(voids),
  }));
  return {
    model: { ...model, solids },
    mesh,
    report: { ...report, pieces: solids.length, genus: genusOfSurface(near) },
  };
}
