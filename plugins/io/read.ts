import { checkChoice } from '../../src/checks.js';
import { about, AnafitError } from '../../src/errors.js';
import { parseItkTransform } from '../../src/formats/itk-transform.js';
import { parseMarkups } from '../../src/formats/markups.js';
import type { MeshFile } from '../../src/formats/mesh/faces.js';
import { parseObj } from '../../src/formats/mesh/obj.js';
import { parsePly } from '../../src/formats/mesh/ply.js';
import { parseStl } from '../../src/formats/mesh/stl.js';
import { parseModel } from '../../src/formats/model-file.js';
import { convertMesh, convertTable, SPACES } from '../../src/formats/space.js';
import { parsePointTable, type TableOptions } from '../../src/formats/table/point-table.js';
import type { PointTable } from '../../src/formats/table/points.js';
import { decodeText } from '../../src/formats/text.js';
import type { Mesh } from '../../src/mesh/mesh.js';
import type { Model } from '../../src/model.js';
import { affineWarp } from '../../src/warp/warp.js';
import { readDicomSeries } from './dicom-series.js';
import { inflateDicom, parseDicom } from './dicom.js';
import { readImageFile, type ImageFile } from './image-file.js';
import { extensionOf, type ImageFormat, type LoadedFile, type Platform, type Source } from './platform.js';
import { isStructureSet, readStructures, type Structure } from './rtstruct.js';
import { parseVtp } from './vtp.js';

export interface ReadOptions extends TableOptions {
  /** Which of several DICOM series to take: its place in their list, its description or its UID. */
  series?: string | number;
}

/** Whatever a file turned out to hold, in LPS millimetres. */
export type Content =
  | { kind: 'image'; image: ImageFile }
  | { kind: 'mesh'; mesh: Mesh }
  | { kind: 'points'; table: PointTable }
  | { kind: 'structures'; structures: Structure[] }
  | { kind: 'model'; model: Model };

const IMAGE_FORMATS: Record<string, ImageFormat | undefined> = {
  '.nii': 'nifti',
  '.nii.gz': 'nifti',
  '.nrrd': 'nrrd',
  '.nhdr': 'nrrd',
  '.mha': 'meta',
  '.mhd': 'meta',
};
const MESH_PARSERS: Record<string, ((bytes: Uint8Array) => MeshFile) | undefined> = {
  '.stl': parseStl,
  '.ply': parsePly,
  '.obj': parseObj,
};
const TABLES = ['.csv', '.tsv', '.txt', '.xyz', '.dat', '.fcsv'];
const NOUNS = {
  image: 'an image',
  mesh: 'a mesh',
  points: 'points',
  structures: 'a structure set',
  model: 'a model',
};

/** Reads a source that must hold one of some kinds. Errors start with its name. */
export async function readContent<Kind extends Content['kind']>(
  platform: Platform,
  source: Source,
  options: ReadOptions = {},
  kinds?: readonly Kind[],
): Promise<Extract<Content, { kind: Kind }>> {
  checkChoice('space', options.space, SPACES);
  const parts = typeof source === 'object' && 'length' in source ? Array.from(source) : [source];
  const [first] = parts.map((part) =>
    typeof part === 'string' || part instanceof URL ? String(part) : part.name,
  );
  try {
    const files: LoadedFile[] = [];
    for (const part of parts) {
      if (typeof part === 'string' || part instanceof URL)
        for (const file of await platform.load(part)) files.push(file);
      else
        files.push(
          'arrayBuffer' in part ? { name: part.name, bytes: new Uint8Array(await part.arrayBuffer()) } : part,
        );
    }
    for (const [k, file] of files.entries()) files[k] = { ...file, bytes: await inflateDicom(file.bytes) };
    const content = await parse(platform, files, options);
    if (!kinds || kinds.includes(content.kind as Kind)) return content as Extract<Content, { kind: Kind }>;
    throw new AnafitError(
      'INVALID_INPUT',
      `This holds ${NOUNS[content.kind]}, where ${kinds.map((kind) => NOUNS[kind]).join(' or ')} should be.`,
    );
  } catch (error) {
    throw about(parts.length === 1 ? first : `${parts.length} files`, error);
  }
}

async function parse(platform: Platform, files: LoadedFile[], options: ReadOptions): Promise<Content> {
  const dicom = files.length === 1 ? parseDicom(files[0].bytes) : undefined;
  if (dicom && isStructureSet(dicom)) return { kind: 'structures', structures: readStructures(dicom) };
  if (files.length !== 1 || dicom || extensionOf(files[0].name) === '.dcm')
    return { kind: 'image', image: await readDicomSeries(platform, files, options.series) };

  const [file] = files;
  const extension = extensionOf(file.name);
  if (file.bytes.length === 0) throw new AnafitError('EMPTY_INPUT', 'The file is empty.');
  const format = IMAGE_FORMATS[extension];
  if (format) return { kind: 'image', image: await readImageFile(platform, format, file) };
  if (TABLES.includes(extension))
    return { kind: 'points', table: parsePointTable(decodeText(file.bytes), options) };
  if (extension === '.tfm')
    return { kind: 'model', model: affineWarp(parseItkTransform(decodeText(file.bytes))) };
  if (extension.endsWith('.json')) {
    const text = decodeText(file.bytes);
    return extension === '.mrk.json' || /"markups"\s*:/.test(text)
      ? { kind: 'points', table: parseMarkups(text) }
      : { kind: 'model', model: parseModel(text) };
  }

  const geometry = extension === '.vtp' ? await parseVtp(file.bytes) : MESH_PARSERS[extension]?.(file.bytes);
  if (!geometry) {
    const known = [
      ...Object.keys(IMAGE_FORMATS),
      ...Object.keys(MESH_PARSERS),
      '.vtp',
      ...TABLES,
      '.mrk.json',
      '.json',
      '.tfm',
    ];
    throw new AnafitError(
      'UNSUPPORTED_FORMAT',
      `Its format is unknown. anafit reads DICOM and ${known.join(' ')}.`,
    );
  }
  const space = geometry.space ?? options.space ?? 'LPS';
  if ('mesh' in geometry) return { kind: 'mesh', mesh: convertMesh(geometry.mesh, space) };
  return { kind: 'points', table: convertTable(geometry.table, space) };
}
