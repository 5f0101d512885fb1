/** A seeded source of uniform and normal numbers. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = (low = 0, high = 1) => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return low + ((high - low) * ((bits ^ (bits >>> 15)) >>> 0)) / 2 ** 32;
  };
  const normal = (deviation = 1) =>
    deviation * Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());

  /** A rotation by rows, drawn evenly from all of them. */
  const rotation = () => {
    const raw = [normal(), normal(), normal(), normal()];
    const [w, x, y, z] = raw.map((value) => value / Math.hypot(...raw));
    return [
      [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
      [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
      [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
    ];
  };
  return { uniform, normal, rotation };
}

/** Flat points in a cube about the origin. */
export function scatteredPoints(count, reach, { seed = 1, dimension = 3 } = {}) {
  const { uniform } = seeded(seed);
  return new Float64Array(count * dimension).map(() => uniform(-reach, reach));
}
