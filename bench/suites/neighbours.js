import { fitSegments, meshSurface } from 'anafit/core';
import { splitIntoStructures } from '../../dist/src/spline/surface.js';
import { countCrossings } from '../../test/support/crossings.js';
import { loadVolume } from '../../test/support/data.js';
import { wallGapsOf } from '../../test/support/fit-quality.js';
import { largest, percentile } from '../../test/support/geometry.js';
import { report, reportRatio, timeOf } from '../support/measure.js';

for (const file of ['abdomen/labels.nii.gz', 'trees/liver-vessels.nii.gz']) {
  const volume = await loadVolume(file);
  let joint;
  const time = await timeOf(() => (joint = fitSegments(volume)));
  const meshes = new Map(
    splitIntoStructures(joint.model).map((own) => [own.solids[0].label, meshSurface(own)]),
  );
  report(`${file}: crossing triangles`, countCrossings(joint.mesh), { atMost: 0 });
  report(
    "  95th percentile of the walls' gaps, voxels",
    percentile(
      wallGapsOf(volume, (label) => meshes.get(label)),
      95,
    ),
    { atMost: 1 / 3 },
  );
  const changes = joint.report.structures.map(({ volume }, s) => Math.abs(volume / joint.fits[s].volume - 1));
  report("  largest change of a label's volume, %", 100 * largest(changes), { atMost: 2 });
  const fitting = joint.fits.reduce(
    (total, { timings: { chart, refine, solve } }) => total + chart + refine + solve,
    0,
  );
  reportRatio('  separating / fitting', time - fitting, fitting);
}
