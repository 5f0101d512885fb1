import { AnafitError } from '../../errors.js';
import { KERNELS_BASE64 } from './binary.generated.js';

/** A byte offset into the kernels' memory. */
export type Pointer = number;

/** The functions in `assembly/`, where each is described. Booleans come back as 0 or 1. */
interface Kernels {
  memory: WebAssembly.Memory;
  markRange(type: number, voxels: Pointer, count: number, low: number, high: number, marks: Pointer): number;
  boundMarks(marks: Pointer, width: number, height: number, box: Pointer): number;
  findMixedCubes(
    marks: Pointer,
    count: number,
    row: number,
    slice: number,
    firstIndex: number,
    cubes: Pointer,
    cases: Pointer,
  ): number;
  factorTiles(tiles: Pointer, rowStart: Pointer, columns: Pointer, from: number, to: number): number;
  solveTiles(tiles: Pointer, rowStart: Pointer, columns: Pointer, rows: number, x: Pointer): void;
  radialRow(
    kernel: number,
    radius: number,
    centres: Pointer,
    stride: number,
    dimension: number,
    count: number,
    point: Pointer,
    row: Pointer,
  ): void;
  sumRadial(
    kernel: number,
    radius: number,
    centres: Pointer,
    stride: number,
    dimension: number,
    width: number,
    points: Pointer,
    pointCount: number,
    sums: Pointer,
    row: Pointer,
  ): void;
  sumCompact(
    kernel: number,
    radius: number,
    centres: Pointer,
    stride: number,
    starts: Pointer,
    layout: Pointer,
    width: number,
    points: Pointer,
    pointCount: number,
    sums: Pointer,
  ): void;
}

const PAGE_BYTES = 65536;
const CACHE_LINE_BYTES = 64;
/** Kernels read and write up to sixteen doubles past the end of a block. */
const OVERRUN_BYTES = 128;
/** WebAssembly memory cannot shrink, so an instance that grew past this is dropped when its job ends. */
const KEPT_BYTES = 128 * 2 ** 20;
/** Just under what 32-bit WebAssembly can address. */
const WORKSPACE_BYTES = 4000 * 2 ** 20;

let compiled: WebAssembly.Module | undefined;
let shared: Workspace | undefined;

/** The SIMD kernels and their memory, handed out as a stack. */
export class Workspace {
  readonly kernels: Kernels;
  /** The first page holds the kernels' own constants. */
  private top = PAGE_BYTES;

  private constructor() {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNELS_BASE64), (byte) => byte.charCodeAt(0)));
    this.kernels = new WebAssembly.Instance(compiled).exports as unknown as Kernels;
  }

  /** Runs a job, and frees whatever it allocated. Jobs may nest. */
  static use<Result>(job: (workspace: Workspace) => Result): Result {
    const workspace = (shared ??= new Workspace());
    const top = workspace.top;
    try {
      return job(workspace);
    } finally {
      workspace.top = top;
      if (top === PAGE_BYTES && workspace.buffer.byteLength > KEPT_BYTES) shared = undefined;
    }
  }

  /** Reserves uninitialised bytes. Views made earlier are then stale, because the memory may have moved. */
  allocate(bytes: number): Pointer {
    const pointer = this.top;
    const end = pointer + Math.ceil((bytes + OVERRUN_BYTES) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (end > WORKSPACE_BYTES) throw outOfMemory(end);
    if (end > this.buffer.byteLength) {
      try {
        this.kernels.memory.grow(Math.ceil((end - this.buffer.byteLength) / PAGE_BYTES));
      } catch (cause) {
        throw outOfMemory(end, cause);
      }
    }
    this.top = end;
    return pointer;
  }

  /** Reserves room for an array and copies it there. */
  store(array: ArrayBufferView): Pointer {
    const pointer = this.allocate(array.byteLength);
    this.write(pointer, array);
    return pointer;
  }

  write(pointer: Pointer, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
    this.bytes(pointer, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
  }

  bytes(pointer: Pointer, length: number): Uint8Array {
    return new Uint8Array(this.buffer, pointer, length);
  }

  integers(pointer: Pointer, length: number): Int32Array {
    return new Int32Array(this.buffer, pointer, length);
  }

  doubles(pointer: Pointer, length: number): Float64Array {
    return new Float64Array(this.buffer, pointer, length);
  }

  private get buffer(): ArrayBuffer {
    return this.kernels.memory.buffer;
  }
}

function outOfMemory(bytes: number, cause?: unknown): AnafitError {
  const gigabytes = (bytes / 2 ** 30).toFixed(1);
  const message = `This job needs ${gigabytes} GB of working memory, which is not available. Crop or thin the input.`;
  return new AnafitError('TOO_LARGE', message, { cause });
}
