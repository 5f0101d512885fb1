// `anafit/io` in Node.

import { createIo } from './io.js';
import { nodePlatform } from './node-platform.js';

export type * from './types.js';

export const { read, readImage, readMesh, readPoints, readStructures, readModel, encode, write } =
  createIo(nodePlatform);

/** Tells a browser where the app serves itk-wasm's pipelines. Node finds them itself, and ignores this. */
export const setPipelinesUrl: (url: string | URL) => void = () => undefined;
