// AP214's product structure, which is where readers look for names.

import { real } from './common.js';
import { list, NO_NAME, text, type StepFile } from './step-file.js';

/** A product's name, and the references by which others use it. */
export interface Product {
  name: string;
  definition: string;
  representation: string;
  context: string;
  origin: string;
}

export class ProductWriter {
  private readonly file: StepFile;
  private readonly productContext: string;
  private readonly definitionContext: string;
  private readonly units: string[];
  private readonly uncertainty: string;

  /** `uncertainty` is in mm. */
  constructor(file: StepFile, uncertainty: number) {
    this.file = file;
    const application = file.add(
      'APPLICATION_CONTEXT',
      text('core data for automotive mechanical design processes'),
    );
    file.add(
      'APPLICATION_PROTOCOL_DEFINITION',
      text('international standard'),
      text('automotive_design'),
      2000,
      application,
    );
    this.productContext = file.add('PRODUCT_CONTEXT', NO_NAME, application, text('mechanical'));
    this.definitionContext = file.add(
      'PRODUCT_DEFINITION_CONTEXT',
      text('part definition'),
      application,
      text('design'),
    );
    this.units = [
      file.addComplex('LENGTH_UNIT()', 'NAMED_UNIT(*)', 'SI_UNIT(.MILLI.,.METRE.)'),
      file.addComplex('NAMED_UNIT(*)', 'PLANE_ANGLE_UNIT()', 'SI_UNIT($,.RADIAN.)'),
      file.addComplex('NAMED_UNIT(*)', 'SI_UNIT($,.STERADIAN.)', 'SOLID_ANGLE_UNIT()'),
    ];
    this.uncertainty = file.add(
      'UNCERTAINTY_MEASURE_WITH_UNIT',
      `LENGTH_MEASURE(${real(uncertainty)})`,
      this.units[0],
      text('distance_accuracy_value'),
      NO_NAME,
    );
  }

  /** A product whose shape is a representation of the given type and items. */
  add(name: string, type: string, items: string[]): Product {
    const { file } = this;
    const origin = this.addOrigin();
    // Each has a context of its own, because a transformation must join two different ones.
    const context = file.addComplex(
      'GEOMETRIC_REPRESENTATION_CONTEXT(3)',
      `GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(${list([this.uncertainty])})`,
      `GLOBAL_UNIT_ASSIGNED_CONTEXT(${list(this.units)})`,
      "REPRESENTATION_CONTEXT('','3D')",
    );
    const product = file.add('PRODUCT', text(name), text(name), NO_NAME, list([this.productContext]));
    file.add('PRODUCT_RELATED_PRODUCT_CATEGORY', text('part'), '$', list([product]));
    const formation = file.add('PRODUCT_DEFINITION_FORMATION', NO_NAME, NO_NAME, product);
    const definition = file.add(
      'PRODUCT_DEFINITION',
      text('design'),
      NO_NAME,
      formation,
      this.definitionContext,
    );
    const representation = file.add(type, text(name), list([origin, ...items]), context);
    file.add('SHAPE_DEFINITION_REPRESENTATION', this.addShapeOf(definition), representation);
    return { name, definition, representation, context, origin };
  }

  /** A product that uses each part once, where it lies: parts are drawn in the patient's frame, so none is moved. */
  assemble(name: string, parts: Product[]): void {
    const { file } = this;
    const whole = this.add(name, 'SHAPE_REPRESENTATION', []);
    parts.forEach((part, k) => {
      const usage = file.add(
        'NEXT_ASSEMBLY_USAGE_OCCURRENCE',
        text(String(k + 1)),
        text(part.name),
        NO_NAME,
        whole.definition,
        part.definition,
        '$',
      );
      const identity = file.add('ITEM_DEFINED_TRANSFORMATION', NO_NAME, NO_NAME, part.origin, whole.origin);
      const relationship = file.addComplex(
        `REPRESENTATION_RELATIONSHIP('','',${part.representation},${whole.representation})`,
        `REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(${identity})`,
        'SHAPE_REPRESENTATION_RELATIONSHIP()',
      );
      file.add('CONTEXT_DEPENDENT_SHAPE_REPRESENTATION', relationship, this.addShapeOf(usage));
    });
  }

  private addShapeOf(definition: string): string {
    return this.file.add('PRODUCT_DEFINITION_SHAPE', NO_NAME, NO_NAME, definition);
  }

  private addOrigin(): string {
    const { file } = this;
    return file.add(
      'AXIS2_PLACEMENT_3D',
      NO_NAME,
      file.add('CARTESIAN_POINT', NO_NAME, '(0.,0.,0.)'),
      file.add('DIRECTION', NO_NAME, '(0.,0.,1.)'),
      file.add('DIRECTION', NO_NAME, '(1.,0.,0.)'),
    );
  }
}
