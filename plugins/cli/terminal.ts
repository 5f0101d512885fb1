import { sum } from '../../src/numerics/statistics.js';
import type { ProgressCallback } from '../../src/progress.js';

const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** A name from a file could hold codes that a terminal would obey. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD');

/** Messages on stderr, under which a terminal also shows a progress bar. */
export class Terminal {
  /** How many jobs there will be, as far as is known. */
  expected = 0;
  private readonly shares: number[] = [];
  private bar = '';

  track(): ProgressCallback {
    const job = this.shares.push(0) - 1;
    return (fraction) => {
      this.shares[job] = fraction;
      const total = Math.max(this.expected, this.shares.length);
      const done = sum(this.shares) / total;
      const count = total > 1 ? `  ${this.shares.filter((share) => share === 1).length} of ${total}` : '';
      this.show(
        `${'█'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')} ${Math.floor(100 * done)}%${count}`,
      );
    };
  }

  say(message: string): void {
    process.stderr.write(`${this.bar && CLEAR_LINE}${printable(message)}\n${this.bar}`);
  }

  clear(): void {
    this.show('');
  }

  private show(bar: string): void {
    if (!process.stderr.isTTY || bar === this.bar) return;
    this.bar = bar;
    process.stderr.write(CLEAR_LINE + bar);
  }
}
