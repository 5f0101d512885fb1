import { layoutArea } from '../../mesh/partition.js';
import type { Solve } from '../../numerics/cholesky.js';
import { addScaled, NormalEquations, type FixedUnknowns } from '../../numerics/normal-equations.js';
import { maximum, sum } from '../../numerics/statistics.js';
import { clamp } from '../../numerics/vector.js';
import { integrate } from '../measure.js';
import type { Feet } from './feet.js';
import { ironSeams, WIDEST_ANGLE } from './ironing.js';
import { PER_CELL, type ControlNet } from './net.js';
import { SampleTerms } from './sample-terms.js';
import { slackAlong, type ChartedShell, type Samples } from './samples.js';
import { SeamTerms } from './seams.js';
import { PER_STRETCH, Stretches } from './stretches.js';
import { stiffnessMatrices, type StiffnessMatrices } from './stiffness.js';
import { Unfolding } from './unfolding.js';

export interface StiffnessOptions {
  /** Resistance to bending, as a multiple of the automatic one. Default 1; 100 is much smoother. */
  stiffness?: number;
  /** Resistance to twisting, on the same scale. By default the same as `stiffness`. */
  twistStiffness?: number;
}

export interface SystemOptions {
  tolerance?: number;
  fixed?: FixedUnknowns;
}

export interface Solution {
  positions: Float64Array;
  /** The largest angle, in radians, between the normals on the two sides of a seam. */
  seamAngle: number;
  /** Control points on the stretches of seam that are still kinked. */
  kinked: number[];
}

/** The automatic stiffness, over the fourth power of the resolution: it damps ripples under three voxels long. */
const AUTOMATIC_STIFFNESS = 0.08;
/** Some stiffness always stays, to hold the surface where there are no samples. */
const LEAST_STIFFNESS = 1e-4;
/** Over the square of its area. A closed piece that was any stiffer would lose its shape, not its ripples. */
const MOST_CLOSED_STIFFNESS = 3e-4;
/** What is unsure about a sample even where its interval is nil, as a share of the resolution. */
const LEAST_UNCERTAINTY = 0.15;
/** A sample pulls fully along the normal, but sideways only by this share, so the surface can slide to fit. */
const SIDEWAYS_PULL = 0.3;
/** Where a control point has no samples of its own, this share of its neighbours' normals decides which way it faces. */
const BLURRED_SHARE = 0.3;
const SETTLING_STEPS = 3;
const SLIDING_STEPS = 5;
const LEAST_FOR_LOCAL_SOLVING = 1200;
const VOLUME_PRECISION = 0.01;
const MOST_SWELLING_STEPS = 20;
const LEAST_RESPONSE = 1e-4;

/** The least-squares problem of one shell on one control net, which can be solved again for any stiffness. */
export class FitSystem {
  readonly net: ControlNet;
  readonly shell: ChartedShell;
  readonly feet: Feet;
  /** How much of the surface the map puts into each cell, for its area in the layout. */
  readonly densities: Float64Array;
  readonly unfolding: Unfolding;
  /** The latest solution, before ironing. */
  positions: Float64Array;

  private readonly fixed?: FixedUnknowns;
  private readonly equations: NormalEquations;
  private readonly stretches: Stretches;
  private readonly stiffness: StiffnessMatrices;
  private readonly automaticStiffness: number;
  private readonly terms: SampleTerms;
  /** Every term but the two stiffnesses. */
  private matrix: Float64Array;
  private targets: Float64Array;
  private towardSamples: Float64Array;
  /** How far, in mm, all samples were last moved outward to keep the volume. */
  private swelling = 0;
  /** How the control points were last moved to smooth the seams. */
  private ironing?: Float64Array;
  /** The right-hand side that moves every sample 1 mm outward. */
  private readonly outward: Float64Array;

  constructor(shell: ChartedShell, net: ControlNet, feet: Feet, { tolerance, fixed }: SystemOptions) {
    const { samples } = shell;
    this.net = net;
    this.shell = shell;
    this.feet = feet;
    this.fixed = fixed;
    this.stretches = new Stretches(net);
    const seams = new SeamTerms(this.stretches);
    this.equations = new NormalEquations(net.size, [
      { members: net.cellNodes, width: PER_CELL },
      { members: this.stretches.nodes, width: PER_STRETCH },
    ]);
    this.densities = densitiesOf(shell, net);
    // Where the map leaves little surface in a cell, the same bend is a far smaller second derivative.
    this.stiffness = stiffnessMatrices(net, this.equations, (cell) =>
      Math.max(1, 0.5 / this.densities[cell]),
    );
    this.automaticStiffness =
      AUTOMATIC_STIFFNESS * Math.min(samples.resolution, 2 * (tolerance ?? Infinity)) ** 4;

    const terms = new SampleTerms(
      net,
      feet.chart,
      weighSamples(shell, tolerance === undefined ? feet.normals : undefined),
    );
    this.terms = terms;

    this.matrix = terms.matrix(this.equations);
    seams.addTo(this.matrix, this.equations, net.cellCount);
    this.outward = terms.rightHandSides(feet.normals);
    const facing = terms.rightHandSides(samples.normals);
    this.unfolding = new Unfolding(
      net,
      addScaled(facing, net.blur(facing, 3), BLURRED_SHARE),
      this.densities,
    );

    // Sliding needs only new targets, so all its steps share one factor.
    const fitted = feet.points.slice();
    const targets = (this.targets = new Float64Array(fitted.length));
    [this.positions, this.towardSamples] = this.equations.withFactor(this.stiffened({}), fixed, (solve) => {
      let positions: Float64Array | undefined;
      for (let step = 1; ; step++) {
        if (positions) terms.evaluate(positions, fitted);
        const rightHandSides = terms.rightHandSides(aim(samples, fitted, feet.normals, targets));
        if (positions) seams.excuseTangential(rightHandSides, positions);
        positions = solve(rightHandSides, 3);
        if (step === SETTLING_STEPS) return [this.keepVolume(positions, solve), rightHandSides];
      }
    });
  }

  /** A system that starts as this one is, and can be mended without changing it. */
  copy(): FitSystem {
    const changing = {
      matrix: this.matrix.slice(),
      targets: this.targets.slice(),
      towardSamples: this.towardSamples.slice(),
      unfolding: this.unfolding.copy(),
    };
    return Object.assign(Object.create(FitSystem.prototype) as FitSystem, this, changing);
  }

  /**
   * Solves, and irons the seams. With `loose`, which says how freely
   * the surface may slide in each cell, only those cells and their surroundings move.
   */
  solve(options: StiffnessOptions, loose?: Float64Array): Solution {
    const stiffened = this.stiffened(options);
    this.unfolding.addTo(stiffened, this.equations);
    const fixed = loose ? this.fixedBeyond(loose) : this.fixed;
    const moves = new Float64Array(loose ? this.targets.length : 0);
    const positions = this.equations.withFactor(stiffened, fixed, (solve) => {
      let solved = this.positions;
      for (let step = 0; step < (loose ? SLIDING_STEPS : 1); step++) {
        if (loose) this.slide(solved, loose, moves);
        const rightHandSides = addScaled(this.towardSamples.slice(), this.outward, fixed ? this.swelling : 0);
        solved = solve(this.unfolding.addTargets(rightHandSides, solved), 3);
      }
      return fixed ? solved : this.keepVolume(solved, solve);
    });
    this.positions = positions.slice();
    // Mending is local, so most of the last ironing still fits.
    if (loose && this.ironing) addScaled(positions, this.ironing, 1);
    const angles = ironSeams(this.stretches, positions);
    this.ironing = addScaled(positions.slice(), this.positions, -1);
    const kinked = Array.from(angles).flatMap((angle, stretch) =>
      angle > WIDEST_ANGLE ? this.stretches.nodes[PER_STRETCH * stretch + 1] : [],
    );
    return { positions, seamAngle: maximum(angles), kinked };
  }

  /** Moves the targets in loose cells along the surface to where their samples' places have gone. */
  private slide(positions: Float64Array, loose: Float64Array, moves: Float64Array): void {
    const { targets, terms } = this;
    const samples = terms.samplesIn(loose);
    terms.evaluate(positions, moves, samples);
    for (const sample of samples)
      slideTarget(targets, moves, this.feet.normals, 3 * sample, loose[terms.cellOf[sample]]);
    addScaled(this.towardSamples, terms.rightHandSides(moves, samples), 1);
  }

  /** A small system is solved whole, which lets it keep its volume exactly. */
  private fixedBeyond(loose: Float64Array): FixedUnknowns | undefined {
    const { net } = this;
    if (net.size < LEAST_FOR_LOCAL_SOLVING) return this.fixed;
    const near = new Float64Array(net.size);
    net.cellNodes.forEach((node, k) => (near[node] += loose[(k / PER_CELL) | 0]));
    const isFixed = Uint8Array.from(net.blur(near, 1), (value, node) =>
      Number(value === 0 || this.fixed?.isFixed[node] === 1),
    );
    return { isFixed, positions: this.positions };
  }

  /** For each cell that is wanted, how far its samples lie outside the surface on average. */
  meanGaps(positions: Float64Array, wanted: Float64Array): Float64Array {
    const { terms, feet } = this;
    const { points } = this.shell.samples;
    const samples = terms.samplesIn(wanted);
    const fitted = new Float64Array(points.length);
    terms.evaluate(positions, fitted, samples);
    const totals = new Float64Array(wanted.length);
    const counts = new Float64Array(wanted.length);
    for (const sample of samples) {
      const cell = terms.cellOf[sample];
      for (let i = 3 * sample; i < 3 * sample + 3; i++)
        totals[cell] += (points[i] - fitted[i]) * feet.normals[i];
      counts[cell]++;
    }
    return totals.map((total, cell) => total / (counts[cell] || 1));
  }

  /** Moves the samples of each cell outward by a distance. */
  push(distances: Float64Array): void {
    const { terms, feet } = this;
    const samples = terms.samplesIn(distances);
    const moves = new Float64Array(feet.normals.length);
    for (const sample of samples)
      for (let i = 3 * sample; i < 3 * sample + 3; i++)
        moves[i] = feet.normals[i] * distances[terms.cellOf[sample]];
    addScaled(this.towardSamples, terms.rightHandSides(moves, samples), 1);
  }

  /** Adds a thin-plate stiffness to each cell. */
  stiffen(stiffnesses: Float64Array): void {
    const { curvature, twist } = stiffnessMatrices(this.net, this.equations, (cell) => stiffnesses[cell]);
    addScaled(addScaled(this.matrix, curvature, 1), twist, 1);
  }

  private stiffened({ stiffness = 1, twistStiffness = stiffness }: StiffnessOptions): Float64Array {
    const isClosed = this.shell.samples.volume !== undefined;
    const most = isClosed ? MOST_CLOSED_STIFFNESS * layoutArea(this.net.layout) ** 2 : Infinity;
    const weightOf = (factor: number): number =>
      Math.min(most, this.automaticStiffness * Math.max(factor, LEAST_STIFFNESS));
    const matrix = addScaled(this.matrix.slice(), this.stiffness.curvature, weightOf(stiffness));
    return addScaled(matrix, this.stiffness.twist, weightOf(twistStiffness));
  }

  /** Stiffness shrinks a closed surface. Moving all its samples outward alike gives the volume back. */
  private keepVolume(positions: Float64Array, solve: Solve): Float64Array {
    const wanted = this.shell.samples.volume;
    if (wanted === undefined) return positions;
    const swelling = solve(this.outward, 3);
    const longest = Math.max(this.shell.samples.resolution, Math.cbrt(Math.abs(wanted)) / 8);
    for (let step = 0, last = { volume: 0, move: 0 }; step < MOST_SWELLING_STEPS; step++) {
      const { area, volume } = integrate(this.net.patches(positions), { rough: true });
      // A stiff surface follows its samples only in part, which the last step has measured.
      const share = step === 0 ? 1 : clamp((volume - last.volume) / last.move / area, LEAST_RESPONSE, 1) || 1;
      last = { volume, move: Math.min((wanted - volume) / area, longest) / share };
      addScaled(positions, swelling, last.move);
      this.swelling = (step === 0 ? 0 : this.swelling) + last.move;
      if (Math.abs(wanted - volume) < VOLUME_PRECISION * Math.abs(wanted)) break;
    }
    return positions;
  }
}

/**
 * Weights that sum to the surface's area. Given normals, a sample counts for more the shorter its interval is
 * along its normal: on a thick slice, the outline says far more than the step to the next slice does.
 */
function weighSamples({ samples, layout }: ChartedShell, normals?: Float64Array): Float64Array {
  const { slack, resolution } = samples;
  const weights = samples.weights.slice();
  if (slack && normals) {
    const least = (LEAST_UNCERTAINTY * resolution) ** 2;
    for (let i = 0; i < weights.length; i++) weights[i] /= slackAlong(slack, i, normals, i) ** 2 + least;
  }
  const scale = layoutArea(layout) / sum(weights);
  return weights.map((weight) => weight * scale);
}

function densitiesOf(
  { chart: { patchOf, uv }, samples: { weights }, layout }: ChartedShell,
  net: ControlNet,
): Float64Array {
  const scale = layoutArea(layout) / sum(weights);
  const masses = new Float64Array(net.cellCount);
  for (let i = 0; i < weights.length; i++)
    masses[net.cellAt(patchOf[i], uv[2 * i], uv[2 * i + 1])] += scale * weights[i];
  // A cell may hold no sample at all, so both are summed over the cells around it.
  const [mass, area] = [masses, net.cellAreas].map((values) => {
    const atNodes = new Float64Array(net.size);
    net.cellNodes.forEach((node, k) => (atNodes[node] += values[(k / PER_CELL) | 0]));
    const blurred = new Float64Array(net.cellCount);
    net.cellNodes.forEach((node, k) => (blurred[(k / PER_CELL) | 0] += atNodes[node]));
    return blurred;
  });
  return mass.map((value, cell) => Math.max(0.01, value / area[cell]));
}

/** Writes where each sample asks the surface to go from where it is. */
function aim(
  { points, resolution }: Samples,
  fitted: Float64Array,
  normals: Float64Array,
  targets: Float64Array,
): Float64Array {
  for (let i = 0; i < points.length; i += 3) {
    const x = points[i] - fitted[i];
    const y = points[i + 1] - fitted[i + 1];
    const z = points[i + 2] - fitted[i + 2];
    const sideways = x * x + y * y + z * z > resolution * resolution ? 1 : SIDEWAYS_PULL;
    const along = (1 - sideways) * (x * normals[i] + y * normals[i + 1] + z * normals[i + 2]);
    targets[i] = fitted[i] + sideways * x + along * normals[i];
    targets[i + 1] = fitted[i + 1] + sideways * y + along * normals[i + 1];
    targets[i + 2] = fitted[i + 2] + sideways * z + along * normals[i + 2];
  }
  return targets;
}

/** Moves one target a share of the way to the point in `moves`, within its tangent plane, and leaves that move there. */
function slideTarget(
  targets: Float64Array,
  moves: Float64Array,
  normals: Float64Array,
  at: number,
  share: number,
): void {
  let along = 0;
  for (let k = at; k < at + 3; k++) along += (moves[k] - targets[k]) * normals[k];
  for (let k = at; k < at + 3; k++) {
    moves[k] = share * (moves[k] - targets[k] - along * normals[k]);
    targets[k] += moves[k];
  }
}
