import type { PointTable } from '../../src/formats/table/points.js';
import type { Mesh } from '../../src/mesh/mesh.js';
import type { Model } from '../../src/model.js';
import { encodeData, type Writable, type WriteOptions } from './encode.js';
import type { ImageFile } from './image-file.js';
import type { Platform, Source } from './platform.js';
import { readContent, type Content, type ReadOptions } from './read.js';
import type { Structure } from './rtstruct.js';

type Reader<Result> = (source: Source, options?: ReadOptions) => Promise<Result>;

export interface Io {
  /** Reads any file that anafit knows, and says what it held. */
  read: Reader<Content>;
  /** NIfTI, NRRD, MetaImage or a DICOM series. */
  readImage: Reader<ImageFile>;
  /** STL, PLY, OBJ or VTP. */
  readMesh: Reader<Mesh>;
  /** A table, 3D Slicer markups or VTP. */
  readPoints: Reader<PointTable>;
  /** The regions of a DICOM RTSTRUCT. */
  readStructures: Reader<Structure[]>;
  readModel: Reader<Model>;
  /** The bytes of a file, in the format that its name's extension gives. */
  encode: (name: string, data: Writable, options?: WriteOptions) => Promise<Uint8Array>;
  /** In Node, writes a file whole or not at all. In a browser, downloads it. */
  write: (name: string, data: Writable, options?: WriteOptions) => Promise<void>;
}

export function createIo(platform: Platform): Io {
  return {
    read: (source, options) => readContent(platform, source, options),
    readImage: async (source, options) => (await readContent(platform, source, options, ['image'])).image,
    readMesh: async (source, options) => (await readContent(platform, source, options, ['mesh'])).mesh,
    readPoints: async (source, options) => (await readContent(platform, source, options, ['points'])).table,
    readStructures: async (source, options) =>
      (await readContent(platform, source, options, ['structures'])).structures,
    readModel: async (source, options) => (await readContent(platform, source, options, ['model'])).model,
    encode: (name, data, options) => encodeData(platform, name, data, options),
    write: async (name, data, options) =>
      platform.store([{ name, bytes: await encodeData(platform, name, data, options) }]),
  };
}
