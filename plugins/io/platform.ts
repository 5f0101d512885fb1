import type { Image } from 'itk-wasm';

/** A file in memory. Its name's extension gives its format. */
export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

/** A path (in Node, also of a folder), a URL, a File or bytes; or several, such as the slices of a DICOM series. */
export type Source =
  string | URL | File | NamedBytes | readonly (string | URL | File | NamedBytes)[] | FileList;

export interface LoadedFile extends NamedBytes {
  /** Where it lies on disk, so that a header can find its data file. */
  path?: string;
  /** Set if the bytes are not the caller's, so that a result may share them. */
  isOwn?: boolean;
}

export type ImageFormat = 'nifti' | 'nrrd' | 'meta' | 'gdcm';

/** What reading and writing need from Node or from a browser. */
export interface Platform {
  /** The file at a path or URL, or all the files of a folder. */
  load(location: string | URL): Promise<LoadedFile[]>;
  /** Stores all the files, or none. */
  store(files: NamedBytes[]): Promise<void>;
  decodeImage(format: ImageFormat, file: LoadedFile): Promise<Image | undefined>;
  /** Slices, already in order. */
  decodeSeries(files: LoadedFile[]): Promise<Image>;
  encodeImage(image: Image, extension: string): Promise<Uint8Array>;
}

/** The name under which itk-wasm sees a file: a user's own could pass for one of its flags. */
export const plainName = (format: ImageFormat): string =>
  `image.${{ nifti: 'nii', nrrd: 'nrrd', meta: 'mha', gdcm: 'dcm' }[format]}`;

/** In lower case and with its dot. `.nii.gz` and `.mrk.json` count as one. */
export const extensionOf = (name: string): string =>
  /(\.nii\.gz|\.mrk\.json|\.[^./\\]*)?$/.exec(name.toLowerCase())?.[0] ?? '';
