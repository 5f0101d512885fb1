import { genusOf } from '../../mesh/pieces.js';
import { StoredMesh } from '../../mesh/stored-mesh.js';
import { concatenate, gather, spreadIndices } from '../../numerics/arrays.js';
import { Workspace } from '../../numerics/kernels/workspace.js';
import { argMax, maximum, mean, quantile } from '../../numerics/statistics.js';
import { measureMisses, smallestCorner } from '../check/faults.js';
import { Mender } from '../check/mend.js';
import type { FairShell } from '../estimate/fairing.js';
import { sampleBox } from '../layout/box-samples.js';
import { layOutBox, type BoxLayout } from '../layout/box.js';
import { coarsenForLayout } from '../layout/coarse-mesh.js';
import { layOutQuads, type QuadLayout } from '../layout/quads.js';
import { Net, type FittedNet } from './net.js';
import { LEAST_SPANS, operatorsFor } from './operators.js';
import { smoothThinPlate } from './thin-plate.js';

export interface ShellOptions {
  /** In voxels: the mean distance from the estimate that is aimed for. */
  goal: number;
  /** Whether the goal must be met even if that takes more spans than a shell of this shape deserves. */
  isStrict: boolean;
  spans?: readonly [number, number];
}

/** Between a net's samples and their feet on the estimate. */
interface Misses {
  /** The mean, in voxels. */
  distance: number;
  /** The RMS angle of the normals, in radians. */
  angle: number;
}

/** Rounds of moving to the feet and joining the seams. */
const ROUNDS = 4;
/** The thin-plate stiffness that first evens out the parameter lines of each layout. */
const EVENING = { box: 0.02, quads: 0.1, iterations: 6 };
/** Cells of a box for each vertex of the coarse mesh. One that needs more is so distorted that it would show pleats. */
const BOX_CELLS = { first: 0.4, most: 3 };
/** A shell with more coarse vertices has too much detail for one box. */
const MOST_BOX_VERTICES = 3000;
/** In goals: how far from a box all but one in 500 of the estimate's points may be. And in voxels, how far any. */
const BOX_MISS = { nearlyAll: 25, all: 2.5 };
const PROBES = 3000;
/** This bounds the memory that a strict goal takes. */
const MOST_CELLS = 1e6;

/** Lays patches out on a shell and fits them: the six of a box if those serve, and else quads. */
export function fitShell(shell: FairShell, options: ShellOptions): FittedNet {
  return Workspace.use((workspace) => {
    const stored = new StoredMesh(workspace, shell, { walked: true });
    const coarse = coarsenForLayout(shell, stored, options.goal);
    if (genusOf(shell) === 0 && coarse.sources.length <= MOST_BOX_VERTICES) {
      const box = layOutBox(coarse, shell.area);
      const net = options.spans
        ? fitBoxWithSpans(stored, box, options.spans)
        : refineBox(shell, stored, box, options.goal);
      if (net) return net;
    }
    const quads = layOutQuads(stored, coarse);
    const net = refineQuads(stored, quads, options);
    return net;
  });
}

function fitBoxWithSpans(stored: StoredMesh, box: BoxLayout, [across, along]: readonly number[]): FittedNet {
  const { chordLengths } = box.layout;
  const spans = Array.from(chordLengths, (_, chord) =>
    Math.max(LEAST_SPANS, chord === argMax(chordLengths) ? along : across),
  );
  return fitBox(stored, box, spans).net.toArrays();
}

/** The box with about the fewest spans that meets the goal, if there is one. */
function refineBox(
  shell: FairShell,
  stored: StoredMesh,
  box: BoxLayout,
  goal: number,
): FittedNet | undefined {
  const { chordLengths } = box.layout;
  const area =
    2 * chordLengths.reduce((total, length, chord) => total + length * chordLengths[(chord + 1) % 3], 0);
  const spread = gather(shell.points, spreadIndices(stored.vertexCount, PROBES), 3);
  // The coarse mesh has vertices on every thin branch, which an even spread may miss.
  const probes = concatenate(Float64Array, [spread, box.mesh.points]);
  const vertexCount = box.mesh.sources.length;
  for (let cells = BOX_CELLS.first * vertexCount; cells <= BOX_CELLS.most * vertexCount;) {
    const spans = Array.from(chordLengths, (length) =>
      Math.max(LEAST_SPANS, Math.round(length * Math.sqrt(cells / area))),
    );
    const { net, excess } = Workspace.use(() => {
      const { net, angle } = fitBox(stored, box, spans);
      const excessOf = (): number => {
        const misses = measureMisses(net, probes);
        const even = misses.subarray(0, spread.length / 3);
        return Math.max(
          mean(even) / goal,
          angle / (0.02 + 2.2 * goal),
          quantile(even, 0.998) / goal / BOX_MISS.nearlyAll,
          maximum(misses) / BOX_MISS.all,
        );
      };
      let excess = excessOf();
      if (excess <= 1) {
        const mender = new Mender(net, stored.surface);
        if (!mender.mend({ rounds: 10 }) || smallestCorner(net) < 35) excess = Infinity;
        else if (mender.hasChanged) excess = excessOf() / 1.25;
      }
      return { net: net.toArrays(), excess };
    });
    if (excess <= 1) return net;
    cells *= Math.max(1.2, 1.1 * excess ** 0.9);
  }
  return undefined;
}

function fitBox(stored: StoredMesh, box: BoxLayout, spansOfChord: number[]): Misses & { net: Net } {
  const { workspace } = stored;
  const spans = box.layout.chordOf.map((chord) => spansOfChord[chord]);
  const net = new Net(workspace, { across: box.layout.across, spans });
  const { points, sites } = sampleBox(
    box,
    Array.from(spans, (count) => operatorsFor(count).nodes),
  );
  workspace.write(net.sites, sites);
  workspace.kernels.spanPoints(net.pointer, stored.surface, workspace.store(points), net.sites);
  return { net, ...settle(net, stored, EVENING.box) };
}

function refineQuads(
  stored: StoredMesh,
  { across, corners, cornerSites }: QuadLayout,
  options: ShellOptions,
): FittedNet {
  const most = Math.sqrt(MOST_CELLS / (across.length / 4));
  for (
    let spans = Math.max(LEAST_SPANS, Math.min(options.spans?.[0] ?? 0, Math.floor(most)));
    ;
    spans = Math.ceil(1.5 * spans)
  ) {
    const { net, miss } = Workspace.use((workspace) => {
      const net = new Net(workspace, { across, spans: new Int32Array(across.length / 2).fill(spans) });
      workspace.kernels.spanQuads(
        net.pointer,
        stored.surface,
        workspace.store(corners),
        workspace.store(cornerSites),
        net.sites,
      );
      return { miss: settle(net, stored, EVENING.quads).distance, net: net.toArrays() };
    });
    if (options.spans || !options.isStrict || miss <= options.goal || 1.5 * spans > most) return net;
  }
}

/** Alternates between the nearest net on the estimate and the nearest that is G¹. */
function settle(net: Net, { surface }: StoredMesh, evening: number): Misses {
  const { workspace } = net;
  const misses = workspace.allocate(16);
  net.joinSeams();
  smoothThinPlate(net, new Float32Array(2 * net.patchCount).fill(evening), EVENING.iterations);
  for (let round = 0; round < ROUNDS; round++) {
    workspace.kernels.attract(net.pointer, surface, net.sites, misses);
    net.joinSeams();
  }
  const [distance, angle] = workspace.doubles(misses, 2);
  return { distance, angle };
}
