import type { Vec3 } from './numerics/vector.js';

export const TISSUE: Vec3 = [0.87, 0.62, 0.5];

/** The colour of a label whose file gives none. Steps of the golden angle keep neighbouring labels far apart in hue. */
export const labelColor = (label: number): Vec3 =>
  label === 1 ? TISSUE : ([0, 1, 2].map((k) => 0.66 + 0.24 * Math.cos(2.4 * label + 2.1 * k)) as Vec3);
