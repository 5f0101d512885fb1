import { AnafitError } from '../errors.js';
import { identity, multiply } from '../numerics/dense.js';
import { matrixOf, rigidThrough, rotationAbout, rotationOfQuaternion } from '../numerics/rigid.js';
import { add, dot, pointAt, type Vec3 } from '../numerics/vector.js';
import { invertMatrix } from '../warp/point-map.js';
import { unreadable } from './text.js';

/** ITK's text format. Its transforms go from the fixed space to the moving one, so it holds the inverse. */
export function writeItkTransform(movingToFixed: readonly number[]): string {
  const inverse = invertMatrix(movingToFixed);
  return `#Insight Transform File V1.0
#Transform 0
Transform: AffineTransform_double_3_3
Parameters: ${[0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11].map((k) => inverse[k]).join(' ')}
FixedParameters: 0 0 0
`;
}

interface Kind {
  pattern: RegExp;
  count: number;
  /** Where the translation starts among the parameters. */
  shiftAt: number;
  /** By rows. The fixed parameters are the centre, and what follows it. */
  matrix(values: number[], fixed: number[]): Float64Array;
}

const ofVersor = (values: number[], scales = [1, 1, 1]): Float64Array =>
  rotationOfQuaternion([Math.sqrt(Math.max(0, 1 - dot(values, values))), ...values.slice(0, 3)]).map(
    (value, k) => value * scales[k % 3],
  );

/** ITK turns about y, then x, then z, unless a fourth fixed parameter asks for x, y, z. */
function ofEulerAngles(values: number[], fixed: number[]): Float64Array {
  const turns = (fixed[3] ? [2, 1, 0] : [2, 0, 1]).map((axis) =>
    rotationAbout([0, 0, 0].with(axis, values[axis]) as Vec3),
  );
  return turns.reduce((product, turn) => multiply(product, turn, 3));
}

const KINDS: Kind[] = [
  {
    pattern: /^(Affine|Rigid3D)Transform$|^MatrixOffsetTransformBase$/,
    count: 12,
    shiftAt: 9,
    matrix: (values) => Float64Array.from(values.slice(0, 9)),
  },
  { pattern: /^Euler3DTransform$/, count: 6, shiftAt: 3, matrix: ofEulerAngles },
  { pattern: /^VersorTransform$/, count: 3, shiftAt: 3, matrix: (values) => ofVersor(values) },
  { pattern: /^VersorRigid3DTransform$/, count: 6, shiftAt: 3, matrix: (values) => ofVersor(values) },
  {
    pattern: /^Similarity3DTransform$/,
    count: 7,
    shiftAt: 3,
    matrix: (values) => ofVersor(values, [values[6], values[6], values[6]]),
  },
  {
    pattern: /^QuaternionRigidTransform$/,
    count: 7,
    shiftAt: 4,
    matrix: ([x, y, z, real]) => rotationOfQuaternion([real, x, y, z]),
  },
  { pattern: /^TranslationTransform$/, count: 3, shiftAt: 0, matrix: () => identity(3) },
  { pattern: /^IdentityTransform$/, count: 0, shiftAt: 0, matrix: () => identity(3) },
];

/** The motion from the moving space to the fixed one, as sixteen numbers by rows, of a file of linear transforms. */
export function parseItkTransform(text: string): number[] {
  const entries = text.split(/^Transform:/m).slice(1);
  if (entries.length === 0) throw unreadable('This is no ITK transform file.');
  const isComposite = entries[0].trim().startsWith('CompositeTransform');
  if (entries.length > 1 && !isComposite)
    throw new AnafitError(
      'UNSUPPORTED_FORMAT',
      `It holds ${entries.length} separate transforms. Save it as one.`,
    );
  // A composite applies its last transform first.
  const matrices = entries.slice(Number(isComposite)).map(matrixOfEntry);
  return invertMatrix(matrices.reduce((product, matrix) => multiply(product, matrix, 4), identity(4)));
}

function matrixOfEntry(entry: string): Float64Array {
  const [whole = '', name = ''] = /^(\w+?)_(?:double|float)_3_3$/.exec(entry.trim().split(/\s/)[0]) ?? [
    entry.trim().split(/\s/)[0],
  ];
  const kind = KINDS.find(({ pattern }) => pattern.test(name));
  if (!kind)
    throw new AnafitError('UNSUPPORTED_FORMAT', `It holds ${whole}. Save it as one AffineTransform.`);
  const [values, fixed] = ['Parameters', 'FixedParameters'].map(
    (field) => new RegExp(`^${field}:(.*)$`, 'm').exec(entry)?.[1].match(/\S+/g)?.map(Number) ?? [],
  );
  const hasCentre = kind.shiftAt > 0;
  if (
    values.length !== kind.count ||
    (hasCentre && fixed.length < 3) ||
    ![...values, ...fixed].every(Number.isFinite)
  )
    throw unreadable(`Its ${name} needs ${kind.count} parameters${hasCentre ? ' and 3 fixed ones' : ''}.`);
  const centre: Vec3 = hasCentre ? pointAt(fixed, 0) : [0, 0, 0];
  const shift = [0, 1, 2].map((k) => values[kind.shiftAt + k] ?? 0);
  return Float64Array.from(matrixOf(rigidThrough(kind.matrix(values, fixed), centre, add(centre, shift))));
}
