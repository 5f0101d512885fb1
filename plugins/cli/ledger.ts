import { resolve } from 'node:path';
import type { Item } from './command.js';
import { readResults, type Result } from './measurements.js';

/** Saving takes at most one part in this of a run. */
const SAVING_SHARE = 20;

/** The table of a cohort that goes on over several calls: which files it has named, and what is done. */
export class Ledger {
  /** By each file's absolute path. */
  readonly names = new Map<string, string>();
  private readonly rowsOfFile = new Map<string, Result[]>();
  private readonly rows: Set<Result>;
  private nextSaving = 0;

  /** Without a table to go on from, it starts empty. */
  constructor(table?: string) {
    this.rows = new Set(table ? readResults(table) : []);
    for (const row of this.rows) {
      if (typeof row.file !== 'string') continue;
      const file = resolve(row.file);
      this.names.set(file, String(row.input));
      this.rowsOfFile.set(file, [...(this.rowsOfFile.get(file) ?? []), row]);
    }
  }

  /** The rows that earlier calls left for an item. */
  earlier(file: string, { label, name }: Item, frame?: number): Result[] {
    const isSame = (row: Result): boolean =>
      typeof label === 'string'
        ? row.name === name
        : String(row.label) === String(label) && (row.name ?? name) === name;
    return (this.rowsOfFile.get(resolve(file)) ?? []).filter(
      (row) => (row.frame ?? 0) === (frame ?? 0) && (label === undefined || isSame(row)),
    );
  }

  replace(old: Result[], fresh: Result[]): void {
    for (const row of old) this.rows.delete(row);
    for (const row of fresh) this.rows.add(row);
  }

  /** The rows of other calls, and then those of this one in their own order. */
  with(results: Result[]): Result[] {
    const own = new Set(results);
    return [...[...this.rows].filter((row) => !own.has(row)), ...results];
  }

  /** Saves what is done so far, so that a call that is cut off loses little. */
  async saveIfDue(save: (rows: Result[]) => Promise<void>): Promise<void> {
    const start = performance.now();
    if (start < this.nextSaving || this.rows.size === 0) return;
    this.nextSaving = Infinity;
    await save([...this.rows]);
    this.nextSaving = start + SAVING_SHARE * (performance.now() - start);
  }
}
