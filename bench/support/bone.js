import { extractBoundary } from 'anafit/core';
import { vertexNormals } from '../../dist/src/mesh/mesh.js';
import { loadVolume } from '../../test/support/data.js';
import { seeded } from '../../test/support/random.js';

const OFFSETS = [0, 0.3, -0.3];

/** The skull's surface points in a seeded random order, with their normals, and constraints made from the first of them. */
export async function bonePoints() {
  const { mesh } = extractBoundary(await loadVolume('skull/scan-a.nii.gz'), { threshold: 200 });
  const { uniform } = seeded(1);
  const keys = Float64Array.from({ length: mesh.points.length / 3 }, () => uniform());
  const order = Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
  const [points, normals] = [mesh.points, vertexNormals(mesh)].map((table) =>
    table.map((_, k) => table[3 * order[Math.floor(k / 3)] + (k % 3)]),
  );
  const constraints = (count) => {
    const values = Float64Array.from({ length: count }, (_, k) => OFFSETS[k % 3]);
    const sourceOf = (k) => 3 * Math.floor(k / 9) + (k % 3);
    return [
      new Float64Array(3 * count).map(
        (_, k) => points[sourceOf(k)] + values[Math.floor(k / 3)] * normals[sourceOf(k)],
      ),
      values,
    ];
  };
  return { points, normals, constraints };
}
