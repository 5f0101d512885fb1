import { checkChoice } from '../../src/checks.js';
import { AnafitError } from '../../src/errors.js';
import { writeObj } from '../../src/formats/mesh/obj.js';
import { writePly } from '../../src/formats/mesh/ply.js';
import { writeStl } from '../../src/formats/mesh/stl.js';
import { writeVtp } from '../../src/formats/mesh/vtp.js';
import { serializeModel } from '../../src/formats/model-file.js';
import { convertMesh, SPACES, type Space } from '../../src/formats/space.js';
import { writeTable, type Table } from '../../src/formats/table/write-table.js';
import { encodeText } from '../../src/formats/text.js';
import { checkMesh, type Mesh } from '../../src/mesh/mesh.js';
import { meshModel, type Model } from '../../src/model.js';
import type { Volume } from '../../src/volume/grid.js';
import { toItkImage } from './itk-image.js';
import { extensionOf, type Platform } from './platform.js';

/** Whatever can be written. A model can also go to any mesh format. */
export type Writable = Model | Mesh | Volume | Table;

export interface WriteOptions {
  /** The frame for meshes. Default LPS. Models and images are always in LPS. */
  space?: Space;
}

const MESH_WRITERS: Record<string, ((mesh: Mesh, space: Space) => Uint8Array) | undefined> = {
  '.stl': writeStl,
  '.ply': writePly,
  '.obj': writeObj,
  '.vtp': writeVtp,
};

/** The extensions that each kind of data can be written with. */
export const EXTENSIONS = {
  mesh: Object.keys(MESH_WRITERS),
  model: ['.json'],
  image: ['.nii', '.nii.gz', '.nrrd', '.mha'],
  table: ['.csv'],
};

export async function encodeData(
  platform: Platform,
  name: string,
  data: Writable,
  { space = 'LPS' }: WriteOptions = {},
): Promise<Uint8Array> {
  checkChoice('space', space, SPACES);
  const extension = extensionOf(name);
  const writeMesh = MESH_WRITERS[extension];
  if (writeMesh && ('triangles' in data || 'kind' in data)) {
    const mesh = 'kind' in data ? meshModel(data) : data;
    checkMesh(mesh);
    return writeMesh(convertMesh(mesh, space), space);
  }
  if ('kind' in data && extension === '.json') return encodeText(serializeModel(data));
  if ('rows' in data && extension === '.csv') return encodeText(writeTable(data));
  if ('data' in data && EXTENSIONS.image.includes(extension))
    return platform.encodeImage(toItkImage(data), extension);

  const choices =
    'kind' in data
      ? [...EXTENSIONS.model, ...EXTENSIONS.mesh]
      : 'data' in data
        ? EXTENSIONS.image
        : 'rows' in data
          ? EXTENSIONS.table
          : EXTENSIONS.mesh;
  throw new AnafitError('UNSUPPORTED_FORMAT', `${name}: This can be written as ${choices.join(' ')}.`);
}
