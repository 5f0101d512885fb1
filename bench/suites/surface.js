import { toImageData, vtkSegmentSurfaceFilter, vtkVoxelBoundaryFilter } from 'anafit';
import { extractBoundary, fitSegment } from 'anafit/core';
import { write } from 'anafit/io';
import { dataPath, loadVolume } from '../../test/support/data.js';
import { sampleVolume } from '../../test/support/shapes.js';
import { peakMemoryOf, race, report, reportRatio } from '../support/measure.js';
import { binaryImage, marchingCubes, python, scratchPath, smoothedCubes } from '../support/peers.js';

function run(Filter, image, options) {
  const filter = Filter.newInstance(options);
  filter.setInputData(image);
  filter.update();
  return filter;
}

const skull = await loadVolume('skull/scan-a.nii.gz');
const bone = () => run(vtkVoxelBoundaryFilter, toImageData(skull), { threshold: 200 });
await write(scratchPath('skull.mha'), skull);
const [cubes] = await race([() => marchingCubes(toImageData(skull), 200)], { rounds: 1, warmUps: 0 });
const [ours] = await race([bone], { rounds: 9 });
const edges = python('flying_edges', scratchPath('skull.mha'), 200);
reportRatio('skull boundary: vtk.js marching cubes / ours', cubes, ours, { atLeast: 10 });
if (edges) reportRatio('skull boundary: ours / native flying edges', ours, edges, { atMost: 2 });

for (const [name, file, label] of [
  ['right kidney', 'abdomen/labels.nii.gz', 2],
  ['aorta', 'chest/aorta.nii.gz'],
]) {
  const volume = await loadVolume(file);
  const binary = binaryImage(volume, label);
  let filter;
  const fit = () => (filter = run(vtkSegmentSurfaceFilter, toImageData(volume), { label }));
  const refit = () => filter.setStiffness(3) && filter.update();
  const [whole, again, peer] = await race([fit, refit, () => smoothedCubes(binary)], { rounds: 7 });
  reportRatio(`${name}: whole fit / marching cubes and windowed sinc`, whole, peer, { atMost: 2 });
  reportRatio(`${name}: refit for a stiffness / whole fit`, again, whole, { atMost: 0.1 });
}

function lumpyBall(radius) {
  const side = Math.ceil(2.6 * radius);
  const grid = {
    size: [side, side, side],
    origin: [-1.3, -1.3, -1.3],
    spacing: new Array(3).fill(1 / radius),
  };
  return sampleVolume(
    grid,
    (x, y, z) => Math.hypot(x, 1.2 * y, z) < 1 + 0.15 * Math.sin(4 * x) * Math.cos(3 * y + 2 * z),
  );
}
const shapes = [24, 24 * Math.sqrt(10)].map(lumpyBall);
const [small, large] = await race(
  shapes.map((shape) => () => fitSegment(shape)),
  { rounds: 3 },
);
const [few, many] = shapes.map((shape) => extractBoundary(shape).report.points);
reportRatio(`time for ${many} boundary points / time for ${few}`, large, small, { atMost: 15 });

const aorta = `import { fitSegment } from 'anafit/core'; import { readImage } from 'anafit/io';
fitSegment((await readImage(${JSON.stringify(dataPath('chest/aorta.nii.gz'))})).volume);`;
report('aorta: peak memory of the whole process, MB', peakMemoryOf(aorta), { atMost: 500 });
