// Crossing triangles, found in a plain way that shares nothing with the product's search.

/** Whether the segment from p to q passes through the triangle a, b, c. All are offsets into flat points. */
function pierces(points, p, q, a, b, c) {
  const volume = (o, i, j, k) => {
    const [ix, iy, iz] = [
      points[i] - points[o],
      points[i + 1] - points[o + 1],
      points[i + 2] - points[o + 2],
    ];
    const [jx, jy, jz] = [
      points[j] - points[o],
      points[j + 1] - points[o + 1],
      points[j + 2] - points[o + 2],
    ];
    const [kx, ky, kz] = [
      points[k] - points[o],
      points[k + 1] - points[o + 1],
      points[k + 2] - points[o + 2],
    ];
    return ix * (jy * kz - jz * ky) + iy * (jz * kx - jx * kz) + iz * (jx * ky - jy * kx);
  };
  if (p === a || p === b || p === c || q === a || q === b || q === c) return false;
  if (!(volume(p, a, b, c) * volume(q, a, b, c) < 0)) return false;
  const side = volume(p, q, a, b);
  return side * volume(p, q, b, c) > 0 && side * volume(p, q, c, a) > 0;
}

/** How many pairs of a mesh's triangles cross, by a sweep along x within each slab of z. */
export function countCrossings({ points, triangles }) {
  const count = triangles.length / 3;
  const [low, high] = [Math.min, Math.max].map((pick) =>
    new Float64Array(3 * count).map((_, n) => {
      const [first, axis] = [n - (n % 3), n % 3];
      return pick(...[0, 1, 2].map((k) => points[3 * triangles[first + k] + axis]));
    }),
  );
  const depth =
    (3 * high.reduce((total, value, n) => total + (n % 3 === 2 ? value - low[n] : 0), 0)) / count || 1;
  const slabs = new Map();
  for (let t = 0; t < count; t++)
    for (let slab = Math.floor(low[3 * t + 2] / depth); slab <= high[3 * t + 2] / depth; slab++)
      if (!slabs.get(slab)?.push(t)) slabs.set(slab, [t]);

  const corner = (t, k) => 3 * triangles[3 * t + (k % 3)];
  const reaches = (s, t) =>
    [0, 1, 2].some((k) =>
      pierces(points, corner(s, k), corner(s, k + 1), corner(t, 0), corner(t, 1), corner(t, 2)),
    );
  const found = new Set();
  for (const list of slabs.values()) {
    list.sort((s, t) => low[3 * s] - low[3 * t]);
    for (let i = 0; i < list.length; i++) {
      for (let j = i + 1, s = list[i]; j < list.length && low[3 * list[j]] <= high[3 * s]; j++) {
        const t = list[j];
        if (
          low[3 * t + 1] > high[3 * s + 1] ||
          low[3 * s + 1] > high[3 * t + 1] ||
          low[3 * t + 2] > high[3 * s + 2] ||
          low[3 * s + 2] > high[3 * t + 2]
        )
          continue;
        if (reaches(s, t) || reaches(t, s)) found.add(Math.min(s, t) * count + Math.max(s, t));
      }
    }
  }
  return found.size;
}
