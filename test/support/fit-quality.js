import { distancesToModel, extractBoundary, rasterizeModel } from 'anafit/core';
import { isClosedOutward, overlapOf, patchAt, smoothnessOf } from './judges.js';

/** The measures of a closed fit that docs/figures.md defines. */
export function qualityOf({ model, mesh, report }, volume, label) {
  const { points } = extractBoundary(volume, { label }).mesh;
  return {
    ...overlapOf(rasterizeModel(model, volume), volume, label),
    ...smoothnessOf(model),
    isWatertight: isClosedOutward(mesh) && report.crossings === 0,
    meanDistance: distancesToModel(model, points).report.meanDistance / Math.max(...volume.spacing),
    compactness: report.controlPoints / (points.length / 3),
  };
}

/** For each solid, whether it has at most 24 x (genus + 1) patches. */
export const fewPatchesOf = (model) =>
  model.solids.map(({ outer, voids }) => {
    const own = new Set([outer, ...voids].flat());
    const corners = new Set(
      [...own].flatMap((patch) =>
        [0, 1, 2, 3].map((k) =>
          patchAt(model.patches[patch], k & 1, k >> 1)
            .map(Math.fround)
            .join(),
        ),
      ),
    );
    // With four edges to a patch, Euler's number is corners less patches.
    const genus = 1 + voids.length - (corners.size - own.size) / 2;
    return own.size <= 24 * (genus + 1);
  });

export const ORGANS = [
  ['right kidney', 'abdomen/labels.nii.gz', 2],
  ['left kidney', 'abdomen/labels.nii.gz', 3],
  ['spleen', 'abdomen/labels.nii.gz', 1],
  ['gallbladder', 'abdomen/labels.nii.gz', 4],
  ['aorta', 'chest/aorta.nii.gz', undefined],
  ['left cavity', 'ventricles/labels.nii.gz', 1],
  ['right cavity', 'ventricles/labels.nii.gz', 3],
  ['putamen', 'brain-nuclei/labels.nii.gz', 2],
];
