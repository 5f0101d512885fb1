// Runs a command over its inputs and their items, writes what they make, and reports.

import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { checkNumber } from '../../src/checks.js';
import { about, AnafitError } from '../../src/errors.js';
import type { Mesh } from '../../src/mesh/mesh.js';
import { encodeData, type Writable } from '../io/encode.js';
import { storeFiles } from '../io/node-files.js';
import { nodePlatform } from '../io/node-platform.js';
import type { NamedBytes } from '../io/platform.js';
import { createWorkerPool } from '../worker/node.js';
import type { CommandDefinition, Item, Product } from './command.js';
import type { CommonFlags } from './flags.js';
import { Ledger } from './ledger.js';
import { tableOfResults, type Result } from './measurements.js';
import { overlapWarnings, separateProducts } from './neighbours.js';
import {
  checkPatterns,
  checkTable,
  fillPattern,
  nameInputs,
  nameItems,
  refuseReplacing,
} from './output-names.js';
import { contentFor } from './products.js';
import { Session } from './session.js';
import { exitOnInterrupt, undisturbed } from './signals.js';
import { printable } from './terminal.js';

const EXIT = { done: 0, allFailed: 2, someFailed: 3 };
const MOST_DEFAULT_JOBS = 8;

interface Outcome {
  results?: Result[];
  line?: string;
  /** Kept only while a file for several items waits for it. */
  product?: Product;
  /** Kept only until the solids of its input are checked for overlap. */
  solid?: { mesh: Mesh; name: string };
  isUnmatched?: boolean;
}

/** Returns the exit code. If there is only one thing to do and it fails, that error is thrown. */
export async function runBatch(
  command: CommandDefinition,
  args: string[],
  flags: CommonFlags,
): Promise<number> {
  const batch = new Batch(command, args, flags);
  exitOnInterrupt((message) => {
    batch.session.terminal.clear();
    batch.session.terminal.say(message);
  });
  try {
    return await batch.run();
  } finally {
    batch.session.terminal.clear();
    batch.session.pool?.terminate();
  }
}

class Batch {
  readonly session: Session;
  private readonly command: CommandDefinition;
  private readonly flags: CommonFlags;
  private readonly inputs: string[][];
  private readonly patterns: string[];
  private readonly jobs: number;
  private readonly written = new Set<string>();
  private readonly errors: string[] = [];
  private readonly ledger: Ledger;

  constructor(command: CommandDefinition, args: string[], flags: CommonFlags) {
    this.command = command;
    this.flags = flags;
    this.jobs = flags.jobs ?? Math.min(availableParallelism(), MOST_DEFAULT_JOBS);
    checkNumber('--jobs', this.jobs, { whole: true, atLeast: 1, atMost: 1024 });
    this.session = new Session(flags, this.jobs);
    this.inputs = command.usage.includes('...') ? [...new Set(args)].map((path) => [path]) : [args];
    this.patterns = flags.output ?? [];
    checkPatterns(this.patterns, command.writes, this.inputs.length);
    if (flags.table) checkTable(flags.table);
    for (const path of args) this.session.inputs.add(path);
    this.ledger = new Ledger(flags.skipExisting ? flags.table : undefined);
  }

  async run(): Promise<number> {
    const { session, flags, inputs } = this;
    const names = nameInputs(
      inputs.map(([path = 'input']) => path),
      this.ledger.names,
    );
    const outcomes = (
      await mapLimited(inputs, this.jobs, (paths, i) =>
        this.attempt(inputs.length > 1, () => this.runInput(paths, names[i])),
      )
    ).flatMap((list) => list ?? []);
    const results = outcomes.flatMap((outcome) => outcome.results ?? []);
    if (flags.table && results.length > 0) await this.writeTable(flags.table, this.ledger.with(results));

    session.terminal.clear();
    const { warnings, timings } = session;
    const lines = [...outcomes.flatMap(({ line }) => line ?? []), ...this.describeWritten()];
    const report = { results, warnings, ...(this.errors.length > 0 && { errors: this.errors }), timings };
    process.stdout.write(
      flags.json ? `${JSON.stringify(report)}\n` : lines.map((line) => `${printable(line)}\n`).join(''),
    );
    if (this.errors.length > 0) return outcomes.some(({ line }) => line) ? EXIT.someFailed : EXIT.allFailed;
    return outcomes.some(({ isUnmatched }) => isUnmatched) ? EXIT.someFailed : EXIT.done;
  }

  private async runInput(paths: string[], inputName: string): Promise<Outcome[]> {
    const { session, flags } = this;
    const [file = ''] = paths;
    const items = await this.command.plan(paths, flags, session);
    const tags = nameItems(items);
    const isShared = (pattern: string): boolean => items.length > 1 && !pattern.includes('{label}');
    const shared = this.patterns.filter(isShared).map((pattern) => fillPattern(pattern, inputName));
    const own = tags.map((tag) =>
      this.patterns
        .filter((pattern) => !isShared(pattern))
        .map((pattern) => fillPattern(pattern, inputName, tag)),
    );
    refuseReplacing([...shared, ...own.flat(), ...(flags.table ? [flags.table] : [])], session.inputs);

    const earlier = items.map((item) => this.ledger.earlier(file, item));
    const isDone = items.map(
      (_, k) =>
        flags.skipExisting &&
        this.patterns.length > 0 &&
        [...shared, ...own[k]].every(existsSync) &&
        (!flags.table || earlier[k].length > 0),
    );
    const isJoint = items.some(({ isAmongNeighbours }) => isAmongNeighbours);
    const skipped = isDone.map(
      (done) => done && ((shared.length === 0 && !isJoint) || isDone.every(Boolean)),
    );
    session.terminal.expected += skipped.filter((skip) => !skip).length;
    if (this.inputs.length * items.length > 1) session.pool ??= createWorkerPool({ workers: this.jobs });

    const titles = items.map((item) => titleOf(paths[0], item) || this.command.usage);
    const hasOthers = items.length > 1;
    const make = (k: number): Promise<Product | undefined> | undefined =>
      skipped[k] ? undefined : this.attempt(hasOthers, () => this.make(items[k], titles[k], hasOthers));
    const warn = (message: string): void => session.warn(`${file}: ${message}`);
    // One more than there are workers, so that none waits while a result is written.
    const limit = this.jobs + 1;
    const joint =
      isJoint && (await this.separate(await mapLimited(items, limit, async (_, k) => make(k)), warn));

    const outcomes = await mapLimited(items, limit, async (item, k): Promise<Outcome> => {
      if (skipped[k]) return { results: earlier[k], line: `${titles[k]}: done before` };
      const product = joint ? joint[k] : await make(k);
      const outcome =
        product && (await this.attempt(hasOthers, () => this.deliver(item, product, titles[k], own[k])));
      const results = outcome?.results?.map((result) =>
        file ? { input: inputName, ...result, file } : result,
      );
      if (results) this.ledger.replace(earlier[k], results);
      const { table } = flags;
      if (table && flags.skipExisting) await this.ledger.saveIfDue((rows) => this.writeTable(table, rows));
      const solid =
        hasOthers && !joint && product?.solids && product.mesh
          ? { mesh: product.mesh, name: titleOf(undefined, item) }
          : undefined;
      return { ...outcome, results, solid, product: outcome && shared.length > 0 ? product : undefined };
    });
    const solids = outcomes.flatMap(({ solid }) => solid ?? []);
    overlapWarnings(
      solids.map(({ mesh }) => mesh),
      solids.map(({ name }) => name),
    ).forEach(warn);
    const products = outcomes.flatMap(({ product }) => product ?? []);
    if (products.length > 0)
      await this.write(shared, (path) => contentFor(path, products, (message) => session.warn(message)));
    return outcomes.map((outcome) => ({ ...outcome, product: undefined, solid: undefined }));
  }

  private async make(item: Item, title: string, mayBeEmpty: boolean): Promise<Product | undefined> {
    try {
      return await item.make();
    } catch (error) {
      const isEmpty =
        error instanceof AnafitError && (error.code === 'EMPTY_INPUT' || error.code === 'LABEL_NOT_FOUND');
      if (!isEmpty || !mayBeEmpty) throw about(title, error);
      this.session.warn(
        `${title}: Skipped. ${error.code === 'EMPTY_INPUT' ? error.message : 'It has no voxels.'}`,
      );
      return undefined;
    }
  }

  private async separate(
    made: (Product | undefined)[],
    warn: (message: string) => void,
  ): Promise<(Product | undefined)[]> {
    const solids = made.flatMap((product) => product?.solids ?? []);
    const separated = solids.length > 0 ? await separateProducts(solids, this.flags, this.session, warn) : [];
    return made.map((product) => product && separated.shift());
  }

  private async deliver(item: Item, product: Product, title: string, outputs: string[]): Promise<Outcome> {
    const { warnings = [], ...measures } = product.result;
    for (const warning of warnings) this.session.warn(`${title}: ${warning}`);
    const { isUnmatched } = product;
    if (!isUnmatched || product.model)
      await this.write(outputs, (path) =>
        contentFor(path, [product], (message) => this.session.warn(message)),
      );
    const result = {
      ...((item.label !== undefined || this.command.flags.some((flag) => flag.long === '--label')) && {
        label: item.label ?? null,
      }),
      name: item.name,
      ...measures,
    };
    return {
      results: product.rows?.map((row) => ({ ...row })) ?? [result],
      line: `${title}: ${product.summary}`,
      isUnmatched,
    };
  }

  /** With other work to go on with, a failure is reported and noted instead of thrown. */
  private async attempt<Value>(hasOthers: boolean, job: () => Promise<Value>): Promise<Value | undefined> {
    try {
      return await job();
    } catch (error) {
      // A bad option would fail for everything alike, and the jobs that it cuts off have nothing to add.
      const isBadOption = error instanceof AnafitError && error.code === 'INVALID_OPTION';
      if (!hasOthers || isBadOption || (error as Error).name === 'AbortError') throw error;
      const message =
        error instanceof AnafitError ? error.message : `This is a bug in anafit: ${(error as Error).stack}`;
      this.errors.push(message);
      this.session.terminal.say(`anafit: ${message}`);
      return undefined;
    }
  }

  private write(paths: string[], contentOf: (path: string) => Writable): Promise<void> {
    return this.session.timed('write', async () => {
      const files: NamedBytes[] = [];
      for (const name of paths)
        files.push({
          name,
          bytes: await encodeData(nodePlatform, name, contentOf(name), { space: this.flags.space }),
        });
      await undisturbed(() => storeFiles(files));
      for (const path of paths) this.written.add(path);
    });
  }

  private writeTable(path: string, rows: Result[]): Promise<void> {
    return this.write([path], () => tableOfResults(rows));
  }

  private describeWritten(): string[] {
    const written = [...this.written];
    return written.length === 0
      ? []
      : [`Wrote ${written.length > 6 ? `${written.length} files` : written.join(', ')}`];
  }
}

function titleOf(path: string | undefined, { label, name }: Item): string {
  const parts = [
    path,
    typeof label === 'number' && `label ${label}`,
    name !== undefined && JSON.stringify(name),
  ];
  return parts.filter(Boolean).join(', ');
}

/** Like `Promise.all` over a map, with at most `limit` jobs under way. */
async function mapLimited<Value, Mapped>(
  values: Value[],
  limit: number,
  job: (value: Value, index: number) => Promise<Mapped>,
): Promise<Mapped[]> {
  const mapped = new Array<Mapped>(values.length);
  let next = 0;
  const work = async (): Promise<void> => {
    try {
      for (let index = next++; index < values.length; index = next++)
        mapped[index] = await job(values[index], index);
    } catch (error) {
      next = values.length;
      throw error;
    }
  };
  await Promise.all(Array.from({ length: limit }, work));
  return mapped;
}
