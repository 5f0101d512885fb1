import type { Vec3 } from './numerics/vector.js';

export const TISSUE: Vec3 = [0.87, 0.62, 0.5];

/** The colour of a label whose file gives none. Steps of the golden angle keep neighbouring labels far apart in hue. */
export const labelColor = (label: number): Vec3 =>
  label === 1 ? TISSUE : ([0, 1, 2].map((k) => 0.66 + 0.24 * Math.cos(2.4 * label + 2.1 * k)) as Vec3);

/** Between an sRGB value and the share of light that it stands for (IEC 61966-2-1). */
export const toLinearLight = (value: number): number =>
  value > 0.04045 ? ((value + 0.055) / 1.055) ** 2.4 : value / 12.92;
export const fromLinearLight = (light: number): number =>
  light > 0.0031308 ? 1.055 * light ** (1 / 2.4) - 0.055 : 12.92 * light;
