// `anafit/io` in a browser. The readers have a module of their own, so that an app that only writes is spared them.

import { download } from './download.js';
import { createWriters } from './encode.js';
import { fetchLocation } from './fetch-file.js';

export {
  read,
  readImage,
  readMesh,
  readModel,
  readPoints,
  readStructures,
  setPipelinesUrl,
} from './browser-readers.js';
export type * from './types.js';

export const { encode, write } = createWriters(fetchLocation, ({ name, bytes }) =>
  download(new File([bytes as Uint8Array<ArrayBuffer>], name)),
);
