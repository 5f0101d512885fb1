import { fromImageData, fromPolyData, toImageData, vtkSegmentSurfaceFilter } from 'anafit';
import { measureSurface, registerImages, type SplineSurface } from 'anafit/core';
import { readImage, write } from 'anafit/io';
import { fillProcess } from 'anafit/volview';
import { createAnchorPicker } from 'anafit/widgets';
import { runInWorker } from 'anafit/worker';

const image = toImageData((await readImage('labels.nii.gz')).volume);
const fit = vtkSegmentSurfaceFilter.newInstance({ label: 2 });
fit.setInputData(image);
fit.setTolerance(1);
fit.setSpans(4, 8);
fit.setSpans([4, 8]);
const registered = registerImages(fromImageData(image), fromImageData(image)).report;
export const motion: number[] = registered.matched ? registered.movingToFixed : [];
const { outputs, report } = await runInWorker(fit);
const model: SplineSurface = outputs[1].getModel();
await write('kidney.stl', fromPolyData(outputs[0]));
export const used = [
  report.volume - measureSurface(model).volume,
  await fillProcess()(image, 2),
  createAnchorPicker,
];
export const points: number = outputs[0].getNumberOfPoints();

// Each of these would compile if a type had decayed to `any`.
// @ts-expect-error: a tolerance is a number
fit.setTolerance('1');
// @ts-expect-error: so is a volume
report.volume.toUpperCase();
// @ts-expect-error: a mesh has no such method
outputs[0].getModel();
// @ts-expect-error: nor has an image
image.getModel();
