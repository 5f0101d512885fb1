// Splits the text of a table into rows of cells, however a person, a script or a spreadsheet saved it.

import Papa from 'papaparse';
import { splitLines, unreadable } from '../text.js';

export interface Row {
  /** In the file, from 1. */
  line: number;
  cells: string[];
}

export interface Rows {
  /** The rows above the first that holds a point: titles, comments and the header. */
  preamble: Row[];
  body: Row[];
  delimiter: string;
}

const DOS_END_OF_FILE = '\u001a';
const BLANKS = ' ';
/** In order of preference: a comma beside any other delimiter is more likely a decimal mark. */
const DELIMITERS = ['\t', ';', '|', ',', BLANKS];
const LINES_TO_JUDGE_BY = 200;
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;
/** A spreadsheet's error value also starts with #, and must not hide its row. */
const COMMENT = /^(#(?![A-Z/0]+[!?]$|N\/A$|#+$)|%|\/\/|```)/;

const tidy = (cell: string): string => cell.trim().replace(/\u2212/g, '-');

/** The number in a cell, with a point or a comma as its decimal mark; undefined if it holds none. */
export function numberIn(cell: string): number | undefined {
  if (NUMBER.test(cell)) return Number(cell.replace(',', '.'));
  return NOT_FINITE.test(cell) ? NaN : undefined;
}

export const isComment = ({ cells }: Row): boolean => COMMENT.test(cells[0]) || /^#+$/.test(cells.join());
const holdsPoint = (row: Row): boolean =>
  !isComment(row) && row.cells.filter((cell) => numberIn(cell) !== undefined).length >= 3;

export function splitTable(text: string): Rows {
  const lines = splitLines(text.replace(DOS_END_OF_FILE, ''));
  const declared = /^"?sep=(.)"?$/i.exec(lines[0])?.[1];
  const sample = lines.slice(0, LINES_TO_JUDGE_BY);
  const scores = DELIMITERS.map((candidate) => splitRows(sample, candidate).filter(holdsPoint).length);
  const delimiter = declared ?? DELIMITERS[scores.indexOf(Math.max(...scores))];

  const rows = splitRows(lines, delimiter).filter(({ cells }) => cells.some((cell) => cell !== ''));
  const first = rows.findIndex(holdsPoint);
  if (first < 0) throw unreadable('The table has no row with three numbers for x, y and z.');
  return {
    preamble: rows.slice(0, first),
    body: rows.slice(first).filter((row) => !isComment(row)),
    delimiter,
  };
}

function splitRows(lines: string[], delimiter: string): Row[] {
  if (delimiter === BLANKS) {
    const cellsOf = (line: string): string[] =>
      (line.match(/"[^"]*"|[^\s([]+(\s*[([][^)\]]*[)\]])?/g) ?? ['']).map((cell) =>
        tidy(cell.replaceAll('"', '')),
      );
    return lines.map((line, row) => ({ line: row + 1, cells: cellsOf(line) }));
  }
  // A blank before a quote would hide it from the parser.
  const quotedCell = new RegExp(
    `(^|\\u{${delimiter.charCodeAt(0).toString(16)}}) *("[^"]*(?:""[^"]*)*")`,
    'gmu',
  );
  const text = lines.join('\n').replace(quotedCell, '$1$2');
  let line = 1;
  return Papa.parse<string[]>(text, { delimiter, newline: '\n' }).data.map((cells) => {
    const row = { line, cells: cells.map(tidy) };
    line += cells.join('').split('\n').length;
    return row;
  });
}
