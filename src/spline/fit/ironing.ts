// Bicubic patches with simple knots can share a tangent plane exactly near an irregular corner only by going flat
// there (Peters and Fan, "On the complexity of smooth spline surfaces from quad meshes"), and a heavier seam penalty
// collapses them. So the kinks that the penalty leaves are reduced here, by the least motion of control points that
// does it: Gauss-Newton on the angles themselves.
import { indices } from '../../numerics/arrays.js';
import { addScaled } from '../../numerics/normal-equations.js';
import { clamp } from '../../numerics/vector.js';
import {
  BLOCK,
  FIELDS,
  gatherGradient,
  predictChanges,
  SAMPLES,
  widestBetweenSamples,
  writeHinge,
} from './hinges.js';
import { PER_STRETCH, type Stretches } from './stretches.js';

const radians = (degrees: number): number => (degrees * Math.PI) / 180;
/** Between samples an angle can be a little larger, so this leaves room below one degree. */
export const WIDEST_ANGLE = radians(0.8);
const ANGLE = { enough: radians(0.65), wanted: radians(0.35), solved: radians(0.15), hopeless: radians(45) };
/** A stretch is held for some rounds after its kink is gone, or its neighbours would hand theirs back. */
const ROUNDS_HELD = 5;
const MOST_ROUNDS = 25;
const SOLVER_STEPS = 30;
/** Moves the control points on and beside kinked seams. Returns the widest angle left on each stretch. */
export function ironSeams(stretches: Stretches, positions: Float64Array): Float64Array {
  const { nodes } = stretches;
  const all = Array.from(indices(stretches.all.length));
  const hinges = new Float64Array(BLOCK * all.length);
  const widest = new Float64Array(all.length);
  const nodesOf = all.map((stretch) => nodes.subarray(PER_STRETCH * stretch, PER_STRETCH * (stretch + 1)));
  function measure(stretch: number): void {
    widest[stretch] = 0;
    for (let k = 0, at = BLOCK * stretch; k < SAMPLES; k++, at += FIELDS) {
      writeHinge(stretches, positions, stretch, k / (SAMPLES - 1), hinges, at);
      widest[stretch] = Math.max(widest[stretch], Math.abs(hinges[at]));
    }
  }
  all.forEach(measure);
  const mobilities = mobilitiesOf(hinges, nodes, positions.length / 3);
  const lastKinked = new Float64Array(all.length).fill(-Infinity);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    // A fold is no kink, and is left to the mending.
    const kinked = all.filter(
      (stretch) => widest[stretch] > ANGLE.enough && widest[stretch] < ANGLE.hopeless,
    );
    if (kinked.length === 0) break;
    for (const stretch of kinked) lastKinked[stretch] = round;
    const held = all.filter(
      (stretch) => round - lastKinked[stretch] < ROUNDS_HELD && widest[stretch] < ANGLE.hopeless,
    );
    const moves = leastMoves(held, hinges, nodes, mobilities);
    addScaled(positions, moves, 1);
    for (const stretch of all)
      if (
        nodesOf[stretch].some(
          (node) => moves[3 * node] !== 0 || moves[3 * node + 1] !== 0 || moves[3 * node + 2] !== 0,
        )
      )
        measure(stretch);
  }
  return widest.map((_, stretch) => widestBetweenSamples(stretches, positions, stretch, hinges));
}

/** A control point moves less, the more it turns the seams: so a fine part of the net moves less than a coarse one. */
function mobilitiesOf(hinges: Float64Array, nodes: Int32Array, count: number): Float64Array {
  const effects = new Float64Array(count);
  for (let at = 0; at < hinges.length; at += FIELDS)
    for (let k = 0; k < PER_STRETCH; k++)
      effects[nodes[PER_STRETCH * Math.floor(at / BLOCK) + k]] += hinges[at + 4 + k] ** 2;
  return effects.map((effect) => (effect > 0 ? 1 / effect : 0));
}

/** Conjugate gradients on the linearised angles of some stretches. Stopping early keeps the moves small. */
function leastMoves(
  held: number[],
  hinges: Float64Array,
  nodes: Int32Array,
  mobilities: Float64Array,
): Float64Array {
  const placeOf = new Map<number, number>();
  const places = new Int32Array(PER_STRETCH * held.length);
  const residuals = new Float64Array(SAMPLES * held.length);
  for (const [s, stretch] of held.entries()) {
    for (let k = 0; k < PER_STRETCH; k++) {
      const node = nodes[PER_STRETCH * stretch + k];
      if (!placeOf.has(node)) placeOf.set(node, 3 * placeOf.size);
      places[PER_STRETCH * s + k] = placeOf.get(node) ?? 0;
    }
    for (let k = 0; k < SAMPLES; k++) {
      const angle = hinges[BLOCK * stretch + FIELDS * k];
      residuals[SAMPLES * s + k] = clamp(angle, -ANGLE.wanted, ANGLE.wanted) - angle;
    }
  }
  const [mobility, moves, gradient, direction] = [0, 1, 2, 3].map(() => new Float64Array(3 * placeOf.size));
  for (const [node, place] of placeOf) mobility.fill(mobilities[node], place, place + 3);
  const changes = new Float64Array(residuals.length);
  for (let step = 0, last = Infinity; step < SOLVER_STEPS; step++) {
    gatherGradient(held, hinges, places, residuals, gradient.fill(0));
    let steepness = 0;
    for (let i = 0; i < moves.length; i++) steepness += mobility[i] * gradient[i] ** 2;
    for (let i = 0; i < moves.length; i++)
      direction[i] = mobility[i] * gradient[i] + (steepness / last) * direction[i];
    const effect = predictChanges(held, hinges, places, direction, changes);
    if (!(effect > 0)) break;
    addScaled(moves, direction, steepness / effect);
    addScaled(residuals, changes, -steepness / effect);
    last = steepness;
    if (residuals.every((residual) => Math.abs(residual) < ANGLE.solved)) break;
  }
  const all = new Float64Array(3 * mobilities.length);
  for (const [node, place] of placeOf) all.set(moves.subarray(place, place + 3), 3 * node);
  return all;
}
