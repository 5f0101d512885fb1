import { checkChoice, checkNumber, checkNumbers } from '../checks.js';
import { AnafitError } from '../errors.js';
import { describePoint } from '../mesh/topology.js';
import { add, length3, normalize, pointAt, subtract, type Vec3 } from '../numerics/vector.js';
import { checkVolume, toIndices, toWorld, type Volume } from './grid.js';

export interface WallOptions {
  /** The query point, in mm. */
  at?: ArrayLike<number>;
  /** An occupied voxel is on the wall if at least this many of its 26 neighbours are empty. Default 9. */
  exposure?: number;
  /** How many times the selection grows along the wall, by two voxels each. Default 2. */
  rounds?: number;
  /** If no wall is within two voxels of the query, the nearest within this many is taken. Default 8. */
  search?: number;
  /** `equal` (the default), or `nearness`, which falls with each round of growth. */
  weights?: 'equal' | 'nearness';
}

export interface WallPoints {
  points: Float64Array;
  /** Rough unit normals, out of the occupied space. */
  normals: Float64Array;
  weights: Float64Array;
}

/** Half the side of the cube by which the selection is seeded and grown. */
const STEP = 2;

function cubeOf(half: number): Vec3[] {
  const side = 2 * half + 1;
  return Array.from({ length: side ** 3 }, (_, n) => [
    (n % side) - half,
    (Math.floor(n / side) % side) - half,
    Math.floor(n / side / side) - half,
  ]);
}

/** The wall's voxels around a query point, on one sheet of it: Algorithm 1 of the Bézier paper. */
export function selectWallPoints(map: Volume, options: WallOptions): WallPoints {
  const { at = [], exposure = 9, rounds = 2, search = 8, weights = 'equal' } = options;
  checkVolume(map);
  checkNumbers('at', at, 3);
  checkNumber('exposure', exposure, { whole: true, atLeast: 1, atMost: 26 });
  checkNumber('rounds', rounds, { whole: true, atLeast: 0, atMost: 30 });
  checkNumber('search', search, { whole: true, atLeast: 0, atMost: 30 });
  checkChoice('weights', weights, ['equal', 'nearness']);

  const query = pointAt(toIndices(map, Float64Array.from(at)).map(Math.round), 0);
  let block = new Block(map, query, STEP * (rounds + 1), exposure);
  if (block.wallNear(block.middle).length === 0) {
    const wide = new Block(map, query, search, exposure);
    const [nearest] = wide
      .wallNear(wide.middle, search)
      .map((voxel) => subtract(wide.indexOf(voxel), query))
      .filter((offset) => length3(...offset) <= search)
      .sort((a, b) => length3(...a) - length3(...b));
    if (!nearest)
      throw new AnafitError(
        'EMPTY_INPUT',
        `There is no wall within ${search} voxels of ${describePoint(at, 0)}. Move the query nearer, or raise the search.`,
      );
    block = new Block(map, add(query, nearest), STEP * (rounds + 1), exposure);
  }

  const roundOf = new Map<number, number>();
  for (let round = 0, front = [block.middle]; round <= rounds; round++) {
    front = front.flatMap((voxel) => block.takeWallNear(voxel));
    for (const voxel of front) roundOf.set(voxel, round);
  }
  const voxels = [...roundOf.keys()].sort((a, b) => a - b);
  const points = toWorld(map, Float64Array.from(voxels.flatMap((voxel) => block.indexOf(voxel))));
  const ways = toWorld(
    { ...map, origin: [0, 0, 0] },
    Float64Array.from(voxels.flatMap((voxel) => block.wayOut(voxel))),
  );
  return {
    points,
    normals: Float64Array.from(voxels.flatMap((_, i) => normalize(pointAt(ways, i)))),
    weights: Float64Array.from(voxels, (voxel) =>
      weights === 'equal' ? 1 : 1 - (roundOf.get(voxel) ?? 0) / (rounds + 1),
    ),
  };
}

const NEIGHBOURS = cubeOf(1);

function sumWithNeighbours(values: Uint8Array, step: number): Uint8Array {
  const sums = new Uint8Array(values.length);
  for (let at = step; at < values.length - step; at++)
    sums[at] = values[at - step] + values[at] + values[at + step];
  return sums;
}

/** A cube of the map about one voxel, with a border of one so that the wall test is right all through it. */
class Block {
  readonly middle: number;
  private readonly side: number;
  private readonly first: Vec3;
  private readonly isOccupied: Uint8Array;
  private readonly isWall: Uint8Array;
  private readonly steps: number[];

  constructor({ data, size }: Volume, centre: Vec3, half: number, exposure: number) {
    const side = (this.side = 2 * half + 3);
    const [i0, j0, k0] = (this.first = centre.map((index) => index - half - 1) as Vec3);
    this.middle = (side ** 3 - 1) / 2;
    this.steps = NEIGHBOURS.map(([i, j, k]) => i + side * (j + side * k));
    const isOccupied = (this.isOccupied = new Uint8Array(side ** 3));
    for (let k = Math.max(0, k0); k < Math.min(size[2], k0 + side); k++) {
      for (let j = Math.max(0, j0); j < Math.min(size[1], j0 + side); j++) {
        for (let i = Math.max(0, i0); i < Math.min(size[0], i0 + side); i++)
          isOccupied[i - i0 + side * (j - j0 + side * (k - k0))] = Number(
            data[i + size[0] * (j + size[1] * k)] !== 0,
          );
      }
    }
    // The Laplacian of an occupied voxel counts its empty neighbours.
    this.isWall = new Uint8Array(side ** 3);
    const around = [1, side, side * side].reduce(sumWithNeighbours, isOccupied);
    for (let voxel = 0; voxel < around.length; voxel++)
      this.isWall[voxel] = isOccupied[voxel] & Number(27 - around[voxel] >= exposure);
  }

  wallNear(voxel: number, half = STEP): number[] {
    const { side, isWall } = this;
    const found = [];
    for (let k = -half; k <= half; k++) {
      for (let j = -half; j <= half; j++)
        for (let at = voxel - half + side * (j + side * k), end = at + 2 * half; at <= end; at++)
          if (isWall[at]) found.push(at);
    }
    return found;
  }

  /** Each voxel is given out once. */
  takeWallNear(voxel: number): number[] {
    const found = this.wallNear(voxel);
    for (const taken of found) this.isWall[taken] = 0;
    return found;
  }

  indexOf(voxel: number): Vec3 {
    const { side } = this;
    return add(this.first, [voxel % side, Math.floor(voxel / side) % side, Math.floor(voxel / side / side)]);
  }

  wayOut(voxel: number): Vec3 {
    const way: Vec3 = [0, 0, 0];
    for (let n = 0; n < 27; n++)
      if (!this.isOccupied[voxel + this.steps[n]])
        for (let axis = 0; axis < 3; axis++) way[axis] += NEIGHBOURS[n][axis];
    return way;
  }
}
