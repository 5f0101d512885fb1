import { element, type Child } from './dom.js';
import { acceptDrops } from './files.js';
import type { Status } from './status.js';

export interface Page {
  root: HTMLElement;
  onShow?(): void;
}

export interface PageParts {
  controls: Child[];
  /** The large view, and the small ones below it. */
  views: HTMLElement[];
  results: Child[];
  status: Status;
  onFiles(files: File[]): unknown;
  onShow?(): void;
}

export function page({
  controls,
  views: [main, ...small],
  results,
  status,
  onFiles,
  onShow,
}: PageParts): Page {
  const root = element(
    'div',
    { className: 'page' },
    element('aside', { ariaLabel: 'Controls' }, ...controls),
    element(
      'div',
      { className: 'stage' },
      main,
      small.length > 0 && element('div', { className: 'strip' }, ...small),
    ),
    element('aside', { ariaLabel: 'Results' }, ...results),
    status.root,
  );
  acceptDrops(root, onFiles);
  return { root, onShow };
}
