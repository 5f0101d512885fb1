import { AnafitError } from '../errors.js';
import { MOST_TEXT_BYTES } from './text.js';

/** Pieces are joined in batches, because millions of short strings take several times the memory of their text. */
const PIECES_PER_BATCH = 4096;

/** Builds the text of a model's file, and refuses it as soon as it is longer than a string can be. */
export class TextBuilder {
  private readonly batches: string[] = [];
  private pieces: string[] = [];
  private length = 0;

  add(piece: string): void {
    this.length += piece.length;
    if (this.length > MOST_TEXT_BYTES)
      throw new AnafitError(
        'TOO_LARGE',
        'The file would be over 500 MB, the limit for text. Give each structure its own file, or fit with a larger tolerance.',
      );
    if (this.pieces.push(piece) < PIECES_PER_BATCH) return;
    this.batches.push(this.pieces.join(''));
    this.pieces = [];
  }

  toString(): string {
    return [...this.batches, ...this.pieces].join('');
  }
}
