import { existsSync, readFileSync } from 'node:fs';
import Papa from 'papaparse';
import type { Cell, Table } from '../../src/formats/table/write-table.js';
import { decodeText } from '../../src/formats/text.js';

export type Result = Record<string, unknown>;

/** A row for each result. Timings are left out, so that the same input gives the same file. */
export function tableOfResults(results: Result[]): Table {
  const rows = results.map(
    (result) =>
      new Map(
        Object.entries(result).flatMap(([key, value]) => (key === 'timings' ? [] : cellsOf(key, value))),
      ),
  );
  const columns = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  return { columns, rows: rows.map((row) => columns.map((column) => row.get(column))) };
}

function cellsOf(key: string, value: unknown): [string, Cell][] {
  if (Array.isArray(value))
    return value.every((item) => typeof item === 'number') ? [[key, value.join(' ')]] : [];
  if (typeof value === 'object' && value)
    return Object.entries(value).flatMap(([inner, item]) => cellsOf(`${key}.${inner}`, item));
  return value === undefined ? [] : [[key, typeof value === 'boolean' ? String(value) : (value as Cell)]];
}

/** The rows that an earlier run wrote, so that a rerun can keep those of the work that it skips. */
export function readResults(path: string): Result[] {
  if (!existsSync(path)) return [];
  const transform = (cell: string, column: string | number): unknown => {
    const isText = column === 'input' || column === 'name' || String(Number(cell)) !== cell;
    return cell === '' ? undefined : isText ? cell.replace(/^'(?=[=+\-@\t\r])/, '') : Number(cell);
  };
  return Papa.parse<Result>(decodeText(readFileSync(path)), {
    header: true,
    skipEmptyLines: true,
    delimiter: ',',
    transform,
  }).data;
}
