export interface Kernel {
  /** The least degree of the polynomial part that makes its system definite; -1 if it needs none. */
  leastDegree: number;
  /** Whether it has a radius. The others are the same at every scale. */
  hasRadius: boolean;
  /** φ and its first two derivatives at t, which is r over the radius, or r itself where there is none. */
  at(t: number): [value: number, slope: number, bend: number];
}

const power = (sign: number, n: number, leastDegree: number): Kernel => ({
  leastDegree,
  hasRadius: false,
  at: (r) => [sign * r ** n, sign * n * r ** (n - 1), n === 1 ? 0 : sign * n * (n - 1) * r ** (n - 2)],
});

/** ±(1 + t²)ⁿ */
const quadric = (sign: number, n: number, leastDegree: number): Kernel => ({
  leastDegree,
  hasRadius: true,
  at(t) {
    const base = 1 + t * t;
    const value = sign * base ** n;
    return [value, (2 * n * t * value) / base, (2 * n * (1 + (2 * n - 1) * t * t) * value) / (base * base)];
  },
});

const local = (at: Kernel['at'], support = Infinity): Kernel => ({
  leastDegree: -1,
  hasRadius: true,
  at: (t) => (t < support ? at(t) : [0, 0, 0]),
});

/** In the order of the SIMD code's numbers. Signs are such that all but `bump` give definite systems. */
export const KERNELS = {
  linear: power(-1, 1, 0),
  'thin-plate': {
    leastDegree: 1,
    hasRadius: false,
    at: (r) => (r > 0 ? [r * r * Math.log(r), r * (2 * Math.log(r) + 1), 2 * Math.log(r) + 3] : [0, 0, 0]),
  },
  cubic: power(1, 3, 1),
  quintic: power(-1, 5, 2),
  multiquadric: quadric(-1, 1 / 2, 0),
  gaussian: local((t) => [Math.exp(-t * t), -2 * t * Math.exp(-t * t), (4 * t * t - 2) * Math.exp(-t * t)]),
  'inverse-multiquadric': quadric(1, -1 / 2, -1),
  'inverse-quadratic': quadric(1, -1, -1),
  'wendland-c2': local((t) => [wendlandC2(t), -20 * t * (1 - t) ** 3, 20 * (1 - t) ** 2 * (4 * t - 1)], 1),
  'wendland-c4': local(
    (t) => [
      (1 - t) ** 7 * (16 * t * t + 7 * t + 1),
      -24 * t * (1 - t) ** 6 * (6 * t + 1),
      24 * (1 - t) ** 5 * (48 * t * t - 5 * t - 1),
    ],
    1,
  ),
  bump: local((t) => {
    const rest = 1 - t * t;
    const value = Math.exp(-1 / rest);
    return [value, (-2 * t * value) / rest ** 2, ((6 * t ** 4 - 2) * value) / rest ** 4];
  }, 1),
} satisfies Record<string, Kernel>;

export type KernelName = keyof typeof KERNELS;
export const KERNEL_NAMES = Object.keys(KERNELS) as KernelName[];

export const isWendland = (kernel: string): boolean => kernel.startsWith('wendland');

/** For t up to 1. */
export function wendlandC2(t: number): number {
  const square = (1 - t) * (1 - t);
  return square * square * (4 * t + 1);
}
