import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import { COHORT_OPTIONS } from '../../src/option-names.js';
import { fitShapeModel, type CohortOptions, type CohortReport } from '../../src/shape/cohort.js';
import { ShapeMesher } from '../../src/shape/shape-mesher.js';
import { defineFilter } from '../common/define-filter.js';
import { dataArray, toPolyData } from '../common/poly-data.js';
import { SUBJECT_CLASSES, subjectOf, type SubjectData } from '../common/subject.js';
import { vtkShapeModel } from '../ShapeModel/index.js';

/** The shape model of the subjects that `addInputData` gives it. Port 0 is the mean, with the cohort's `variation` as its scalars. */
export const vtkShapeModelFilter = defineFilter<
  CohortOptions,
  (SubjectData | null)[],
  [mean: vtkPolyData, model: vtkShapeModel],
  CohortReport
>({
  className: 'vtkShapeModelFilter',
  options: COHORT_OPTIONS,
  inputs: [{ accepts: SUBJECT_CLASSES }],
  outputCount: 2,
  takesMore: true,
  run(subjects, options) {
    const { model, report } = fitShapeModel(
      subjects.flatMap((subject) => (subject ? [subjectOf(subject)] : [])),
      options,
    );
    const mesher = new ShapeMesher(model, options);
    const mean = toPolyData(mesher.meshAt());
    mean.getPointData().setScalars(dataArray('variation', mesher.variation));
    return { outputs: [mean, vtkShapeModel.newInstance({ model })], report };
  },
});
export type vtkShapeModelFilter = ReturnType<typeof vtkShapeModelFilter.newInstance>;
