// Spline solids of revolution that are built directly, so that their true shape is known and any size is cheap.
import { range } from './geometry.js';

const KNOTS = [0, 0, 0, 0, 1 / 3, 1 / 3, 2 / 3, 2 / 3, 1, 1, 1, 1];

/** An arc of a circle, as a function of 0 to 1 that gives a point and its velocity. */
const arc =
  ([x, y], radius, from, to) =>
  (t) => {
    const [cos, sin] = [Math.cos, Math.sin].map((wave) => radius * wave(from + t * (to - from)));
    return [
      [x + cos, y + sin],
      [-sin * (to - from), cos * (to - from)],
    ];
  };
const line = (from, to) => (t) => [
  from.map((value, k) => value + t * (to[k] - value)),
  from.map((value, k) => to[k] - value),
];

/** The eight control points of a curve's cubic Hermite interpolant on three spans. */
function controlsOf(curve) {
  const handle = (t, side) => curve(t)[0].map((value, k) => value + (side * curve(t)[1][k]) / 9);
  return [
    [0, 0],
    [0, 1],
    [1, -1],
    [1, 1],
    [2, -1],
    [2, 1],
    [3, -1],
    [3, 0],
  ].map(([knot, side]) => handle(knot / 3, side));
}

export const circleProfile = (centre, radius, count) =>
  range(count).map((k) => arc(centre, radius, (2 * Math.PI * k) / count, (2 * Math.PI * (k + 1)) / count));

/** The outline of all points within a radius of a segment. */
export function stadiumProfile(from, to, radius) {
  const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const quarters = [to, to, from, from].map((end, k) =>
    arc(end, radius, heading + ((k - 1) * Math.PI) / 2, heading + (k * Math.PI) / 2),
  );
  return quarters.flatMap((quarter, k) =>
    k % 2 === 1 ? [quarter] : [line(quarters.at(k - 1)(1)[0], quarter(0)[0]), quarter],
  );
}

/** Turns an anticlockwise loop of curves in (radius, z) about z, in patches of 8 x 8 control points with double knots. */
export function revolve(profile, around, solid = {}) {
  const sectors = circleProfile([0, 0], 1, around).map(controlsOf);
  const rows = profile.map(controlsOf);
  // The ends of neighbouring curves differ by rounding, and a seam must be exact.
  for (const loop of [sectors, rows]) loop.forEach((controls, k) => (controls[0] = loop.at(k - 1)[7]));
  const patches = rows.flatMap((row) =>
    sectors.map((sector) => ({
      degree: [3, 3],
      knotsU: Float64Array.from(KNOTS),
      knotsV: Float64Array.from(KNOTS),
      controlPoints: new Float64Array(192).map((_, n) => {
        const [radius, z] = row[Math.floor(n / 24)];
        return (n % 3 === 2 ? z : radius * sector[Math.floor(n / 3) % 8][n % 3]) + 0;
      }),
    })),
  );
  const seams = patches.flatMap((_, p) => [
    { patches: [p, p - (p % around) + ((p + 1) % around)], edges: [1, 3] },
    { patches: [p, (p + around) % patches.length], edges: [2, 0] },
  ]);
  return {
    kind: 'spline-surface',
    patches,
    seams,
    solids: [{ ...solid, outer: range(patches.length), voids: [] }],
  };
}

export const splineTorus = (major, minor, [around, across] = [4, 4], solid = {}) =>
  revolve(circleProfile([major, 0], minor, across), around, solid);
