import type { PointTable } from '../../src/formats/table/points.js';
import type { Mesh } from '../../src/mesh/mesh.js';
import type { Model } from '../../src/model.js';
import type { Structure } from './dicom/rtstruct.js';
import type { ImageFile } from './image/image-file.js';
import type { Reading, Source } from './platform.js';
import { readContent, type Content, type ReadOptions } from './read.js';

type Reader<Result> = (source: Source, options?: ReadOptions) => Promise<Result>;

export interface Readers {
  /** Reads any file that anafit knows, and says what it held. */
  read: Reader<Content>;
  /** An image file, a DICOM series or a folder of masks. */
  readImage: Reader<ImageFile>;
  /** STL, PLY, OBJ, VTP or legacy VTK. */
  readMesh: Reader<Mesh>;
  /** A table, 3D Slicer markups, or a mesh format with no faces. */
  readPoints: Reader<PointTable>;
  /** The regions of a DICOM RTSTRUCT, which may lie among its images. */
  readStructures: Reader<Structure[]>;
  readModel: Reader<Model>;
}

export function createReaders(platform: Reading): Readers {
  return {
    read: (source, options) => readContent(platform, source, options),
    readImage: async (source, options) => (await readContent(platform, source, options, ['image'])).image,
    readMesh: async (source, options) => (await readContent(platform, source, options, ['mesh'])).mesh,
    readPoints: async (source, options) => (await readContent(platform, source, options, ['points'])).table,
    readStructures: async (source, options) =>
      (await readContent(platform, source, options, ['structures'])).structures,
    readModel: async (source, options) => (await readContent(platform, source, options, ['model'])).model,
  };
}
