import { CORRESPONDENCE_OPTIONS } from '../../src/option-names.js';
import {
  fitTemplate,
  type CorrespondenceOptions,
  type CorrespondenceReport,
} from '../../src/shape/correspond.js';
import { defineFilter } from '../common/define-filter.js';
import { dataArray } from '../common/poly-data.js';
import { SUBJECT_CLASSES, subjectOf, TEMPLATE_CLASSES, type SubjectData } from '../common/subject.js';
import { surfaceOutputs, type SurfaceOutputs } from '../common/surface-fit.js';
import type { vtkShapeModel } from '../ShapeModel/index.js';
import type { vtkSplineSurface } from '../SplineSurface/index.js';

/**
 * Fits the patches of the template on port 1 to the subject on port 0, from any pose. If a shape model completes a part,
 * the mesh has the `uncertainty` as its scalars.
 */
export const vtkCorrespondenceFilter = defineFilter<
  CorrespondenceOptions,
  [subject: SubjectData, template: vtkSplineSurface | vtkShapeModel],
  SurfaceOutputs,
  CorrespondenceReport
>({
  className: 'vtkCorrespondenceFilter',
  options: CORRESPONDENCE_OPTIONS,
  inputs: [{ accepts: SUBJECT_CLASSES }, { accepts: TEMPLATE_CLASSES }],
  outputCount: 2,
  run([subject, template], options) {
    const fit = fitTemplate(template.getModel(), subjectOf(subject), options);
    const result = surfaceOutputs(fit);
    if (fit.uncertainty)
      result.outputs[0].getPointData().setScalars(dataArray('uncertainty', fit.uncertainty));
    return result;
  },
});
export type vtkCorrespondenceFilter = ReturnType<typeof vtkCorrespondenceFilter.newInstance>;
