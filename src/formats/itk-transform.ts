import { AnafitError } from '../errors.js';
import { dot, pointAt } from '../numerics/vector.js';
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

/** The motion from the moving space to the fixed one, as sixteen numbers by rows, of a file that holds a matrix. */
export function parseItkTransform(text: string): number[] {
  const fieldsOf = (name: string): string[] =>
    Array.from(text.matchAll(new RegExp(`^${name}:(.*)$`, 'gm')), ([, value]) => value.trim());
  const kinds = fieldsOf('Transform');
  if (kinds.length === 0) throw unreadable('This is no ITK transform file.');
  if (
    kinds.length > 1 ||
    !/^(AffineTransform|MatrixOffsetTransformBase|Rigid3DTransform)_\w+_3_3$/.test(kinds[0])
  )
    throw new AnafitError(
      'UNSUPPORTED_FORMAT',
      `It holds ${kinds.join(', ')}. Save it as one AffineTransform.`,
    );
  const [values, centre] = ['Parameters', 'FixedParameters'].map((name) =>
    (fieldsOf(name)[0] ?? '').split(/\s+/).map(Number),
  );
  if (values.length !== 12 || centre.length !== 3 || ![...values, ...centre].every(Number.isFinite))
    throw unreadable('An affine transform needs 12 parameters and 3 fixed ones.');
  const rows = [0, 1, 2].flatMap((row) => [
    ...pointAt(values, row),
    values[9 + row] + centre[row] - dot(pointAt(values, row), centre),
  ]);
  return invertMatrix([...rows, 0, 0, 0, 1]);
}
