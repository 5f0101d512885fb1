/** Writes the Bernstein polynomials of a degree at t, which may lie outside [0, 1]. */
export function bernstein(degree: number, t: number, out: Float64Array): Float64Array {
  for (let k = 0, rising = 1; k <= degree; k++) {
    out[k] = rising;
    rising *= t * ((degree - k) / (k + 1));
  }
  for (let k = degree, falling = 1; k >= 0; k--, falling *= 1 - t) out[k] *= falling;
  return out;
}

export function binomial(n: number, k: number): number {
  let value = 1;
  for (let i = 1; i <= k; i++) value = (value * (n - k + i)) / i;
  return value;
}

/** Blends neighbouring rows of `width` numbers until one is left: de Casteljau's algorithm, its blossom, or de Boor's. */
export function blossom(
  rows: ArrayLike<number>,
  width: number,
  parameterAt: (step: number, row: number) => number,
): Float64Array {
  const work = Float64Array.from(rows);
  for (let step = 0, end = work.length - width; end > 0; step++, end -= width) {
    for (let first = 0; first < end; first += width) {
      const t = parameterAt(step, first / width);
      for (let k = first; k < first + width; k++) work[k] += t * (work[k + width] - work[k]);
    }
  }
  return work.slice(0, width);
}

/** The control rows of the same Bézier curve, with [from, to] as its new unit interval. */
export function restrict(rows: Float64Array, width: number, from: number, to: number): Float64Array {
  const result = new Float64Array(rows.length);
  for (let row = 0; row * width < rows.length; row++)
    result.set(
      blossom(rows, width, (step) => (step < row ? to : from)),
      row * width,
    );
  return result;
}
