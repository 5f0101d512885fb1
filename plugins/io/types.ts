export type { Space } from '../../src/formats/space.js';
export type { PointTable } from '../../src/formats/table/points.js';
export type { Table } from '../../src/formats/table/write-table.js';
export type { Writable, WriteOptions } from './encode.js';
export type { ImageFile } from './image/image-file.js';
export type { Segment } from '../../src/volume/segments.js';
export type { NamedBytes, Source } from './platform.js';
export type { Content, ReadOptions } from './read.js';
export type { Structure } from './dicom/rtstruct.js';
