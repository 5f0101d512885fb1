import { invertMatrix } from '../warp/point-map.js';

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
