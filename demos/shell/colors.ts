import type { Vec3 } from 'anafit/core';

/** Red, green and blue, from 0 to 1. */
export type Color = Vec3;

export const TISSUE: Color = [0.87, 0.62, 0.5];
export const STONE: Color = [0.72, 0.75, 0.79];
export const ACCENT: Color = [0.35, 0.71, 0.9];
export const GOLD: Color = [1, 0.84, 0.3];
export const GREEN: Color = [0.45, 0.9, 0.5];
export const RED: Color = [0.95, 0.42, 0.35];
export const INK: Color = [0.1, 0.12, 0.15];
/** Blue through pale to red, which readers with any colour vision can tell apart. */
export const RAMP: Color[] = [
  [0.23, 0.35, 0.78],
  [0.9, 0.9, 0.9],
  [0.76, 0.12, 0.17],
];

/** Steps of the golden angle keep neighbouring labels far apart in hue. */
export const labelColor = (label: number): Color =>
  label === 1 ? TISSUE : ([0, 1, 2].map((k) => 0.66 + 0.24 * Math.cos(2.4 * label + 2.1 * k)) as Color);

export const css = (color: Color): string =>
  `rgb(${color.map((value) => Math.round(255 * value)).join(' ')})`;
