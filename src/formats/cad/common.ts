import type { Solid, SplineSurface } from '../../spline/surface.js';
import { convertSpace, type Space } from '../space.js';

/** With all its digits, and the decimal point that both formats demand. */
export function real(value: number): string {
  const [digits, exponent] = String(value).split('e');
  return `${digits}${digits.includes('.') ? '' : '.'}${exponent ? `E${exponent}` : ''}`;
}

export const inSpace = (surface: SplineSurface, space: Space): SplineSurface => ({
  ...surface,
  patches: surface.patches.map((patch) => ({
    ...patch,
    controlPoints: convertSpace(patch.controlPoints, space),
  })),
});

/** A name for each solid. Later pieces of one structure are numbered. */
export function nameSolids(solids: readonly Solid[]): string[] {
  const counts = new Map<string, number>();
  return solids.map(({ label, name = label === undefined ? 'solid' : `label ${label}` }) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count === 1 ? name : `${name} (${count})`;
  });
}
