import { readPoints } from 'anafit/io';
import { dataPath, loadVolume } from './data.js';
import { average, flat, range, rowsOf } from './geometry.js';

export const circle = (radius, [x, y, z] = [0, 0, 0], count = 48) =>
  range(count).map((k) => [
    x + radius * Math.cos((2 * Math.PI * k) / count),
    y + radius * Math.sin((2 * Math.PI * k) / count),
    z,
  ]);

export async function loadOutlines(name) {
  const { points, contours } = await readPoints(dataPath(name));
  return [...new Set(contours)].map((contour) =>
    flat(rowsOf(points).filter((_, i) => contours[i] === contour)),
  );
}

const areaOf = (loop) =>
  Math.abs(loop.reduce((total, [x, y], k) => total + x * loop.at(k - 1)[1] - y * loop.at(k - 1)[0], 0)) / 2;
export const encloses = (loop, [x, y]) =>
  loop.filter(
    ([u, v], k) =>
      v > y !== loop.at(k - 1)[1] > y &&
      x < u + ((y - v) * (loop.at(k - 1)[0] - u)) / (loop.at(k - 1)[1] - v),
  ).length %
    2 ===
  1;

/** Axial outlines, each with its area and whether it is a hole; and their area times the slice gap. */
export function describeStack(outlines) {
  const loops = outlines.map((outline) => rowsOf(outline));
  const described = loops.map((loop) => ({
    loop,
    area: areaOf(loop),
    isHole:
      loops.filter((other) => other !== loop && other[0][2] === loop[0][2] && encloses(other, loop[0]))
        .length %
        2 ===
      1,
  }));
  const heights = [...new Set(loops.map((loop) => loop[0][2]))];
  const gap = (Math.max(...heights) - Math.min(...heights)) / (heights.length - 1);
  return {
    loops: described,
    volume: gap * loops.length * average(described.map(({ area, isHole }) => (isHole ? -area : area))),
  };
}

export const FILL_CASES = [
  ['right kidney', 'abdomen/labels.nii.gz', 2, 4, 0.072],
  ['left kidney', 'abdomen/labels.nii.gz', 3, 4, 0.111],
  ['heart', 'chest/heart.nii.gz', undefined, 8, 0.065],
  ['aorta', 'chest/aorta.nii.gz', undefined, 8, 0.055],
  ['putamen', 'brain-nuclei/labels.nii.gz', 2, 5, 0.125],
];

function largestPiece({ data, size: [width, height] }, label) {
  const left = Uint8Array.from(data, (value) => (label === undefined ? value !== 0 : value === label));
  let best = [];
  for (let first = left.indexOf(1); first >= 0; first = left.indexOf(1, first)) {
    const piece = [first];
    left[first] = 0;
    for (const voxel of piece)
      for (const step of [1, -1, width, -width, width * height, -width * height])
        if (left[voxel + step]) left[piece[piece.push(voxel + step) - 1]] = 0;
    if (piece.length > best.length) best = piece;
  }
  return best;
}

/** Every k-th slice of a label's largest piece and its last; and the missed overlap of a filling on the others. */
export async function withheldSlices(file, label, every) {
  const volume = await loadVolume(file);
  const sliceOf = (voxel) => Math.floor(voxel / (volume.size[0] * volume.size[1]));
  const piece = largestPiece(volume, label).sort((a, b) => a - b);
  const isKept = (voxel) =>
    (sliceOf(voxel) - sliceOf(piece[0])) % every === 0 || sliceOf(voxel) === sliceOf(piece.at(-1));
  const data = new Uint8Array(volume.data.length);
  for (const voxel of piece.filter(isKept)) data[voxel] = 1;
  const withheld = piece.filter((voxel) => !isKept(voxel));
  const missedOverlap = (filled) =>
    1 -
    (2 * withheld.filter((voxel) => filled[voxel]).length) /
      (withheld.length +
        filled.reduce((count, value, voxel) => count + (value && !isKept(voxel) ? 1 : 0), 0));
  return { sparse: { ...volume, data }, missedOverlap };
}
