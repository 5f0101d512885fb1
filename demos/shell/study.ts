// The images that are open. Every page that works on a scan shares them.

import type vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import { toImageData } from 'anafit';
import { organPhantom, type Volume } from 'anafit/core';
import { readImage, type ImageFile } from 'anafit/io';
import { labelsIfLabelMap } from '../../src/volume/labels.js';
import { labelColor, TISSUE, type Color } from './colors.js';

/** Something to fit: a label, or what lies above a threshold. */
export interface Target {
  name: string;
  color: Color;
  volume: Volume;
  image: vtkImageData;
  label?: number;
  threshold?: number;
}

export interface Study {
  grey?: { name: string; volume: Volume; image: vtkImageData };
  labels?: { name: string; targets: Target[] };
  /** The DICOM images, which a DICOM download lies on. */
  source?: { like: File[]; series?: string };
  warnings: string[];
}

const IS_VOLUME = /\.(nii(\.gz)?|nrrd|nhdr|mh[ad]|hdr|mg[hz]|vt[ik])$/i;
/** The voxels that a header names. */
const IS_DATA = /\.(z?raw|img)(\.gz)?$/i;

const bean = organPhantom();
const phantom = withImage({ warnings: [] }, 'Generated phantom', {
  volume: bean,
  layers: [bean],
  segments: [{ label: 1, layer: 0, name: 'Phantom' }],
  warnings: [],
});

/** `target` is what the surface page last fitted. */
export const shared: { study: Study; target: Target } = {
  study: phantom,
  target: phantom.labels?.targets[0] as Target,
};

/** The study with these files added. Volumes are read one by one, and all the rest as one DICOM series. */
export async function openImages(files: File[], series?: string): Promise<Study> {
  let study: Study = { ...(shared.study === phantom ? {} : shared.study), warnings: [] };
  const isData = (name: string): boolean =>
    IS_DATA.test(name) && files.some((file) => IS_VOLUME.test(file.name));
  const data = files.filter(({ name }) => isData(name));
  const slices = files.filter(({ name }) => !IS_VOLUME.test(name) && !isData(name));
  const volumes = files.filter(({ name }) => IS_VOLUME.test(name));
  const isStray = volumes.length > 0 && slices.every(({ name }) => /^\.|\.(txt|json|md|csv)$/i.test(name));
  const before = study;
  for (const group of [
    ...(slices.length > 0 && !isStray ? [slices] : []),
    ...volumes.map((file) => [file]),
  ]) {
    const name = group.length > 1 ? `DICOM, ${group.length} files` : group[0].name;
    const earlier = study;
    study = withImage(study, name, await readImage([...group, ...data], { series }));
    if (study.grey !== earlier.grey) study.source = group === slices ? { like: slices, series } : undefined;
  }
  // A new scan is most likely another patient's, so the old labels go. New labels keep the scan.
  return study.grey !== before.grey && study.labels === before.labels && before.grey
    ? { ...study, labels: undefined }
    : study;
}

function withImage(study: Study, name: string, { volume, layers, segments, warnings }: ImageFile): Study {
  const images = layers.map(toImageData);
  const labels =
    segments.length > 0
      ? segments
      : labelsIfLabelMap(volume)?.map((label) => ({
          label,
          layer: 0,
          name: `Label ${label}`,
          color: undefined,
        }));
  const targets = labels?.map(({ label, layer, name, color }) => ({
    name,
    label,
    color: color ?? labelColor(label),
    volume: layers[layer],
    image: images[layer],
  }));
  return {
    ...study,
    ...(targets ? { labels: { name, targets } } : { grey: { name, volume, image: images[0] } }),
    warnings: [...study.warnings, ...warnings],
  };
}

export const thresholdTarget = (
  { volume, image }: NonNullable<Study['grey']>,
  threshold: number,
): Target => ({ name: `Above ${Number(threshold.toPrecision(4))}`, color: TISSUE, volume, image, threshold });

export const describeStudy = ({ grey, labels }: Study): string =>
  [grey?.name, labels?.name].filter(Boolean).join(' + ');
