import { element } from './shell/dom.js';
import type { Page } from './shell/page.js';

const PAGES: Record<string, [title: string, load: () => Promise<{ default: () => Page }>]> = {
  surface: ['Surface', () => import('./pages/surface.js')],
  patch: ['Open patch', () => import('./pages/patch.js')],
  outlines: ['Outlines', () => import('./pages/outlines.js')],
  fill: ['Fill', () => import('./pages/fill.js')],
  catheter: ['Catheter', () => import('./pages/catheter.js')],
  register: ['Register', () => import('./pages/register.js')],
  warp: ['Warp', () => import('./pages/warp.js')],
  calibrate: ['Calibrate', () => import('./pages/calibrate.js')],
  shapes: ['Shapes', () => import('./pages/shapes.js')],
  cornerstone: ['Cornerstone', () => import('./pages/cornerstone.js')],
};

const links = Object.entries(PAGES).map(([name, [title]]) => element('a', { href: `#${name}` }, title));
document.querySelector('nav')?.append(...links);
const pages = new Map<string, Promise<Page>>();

/** A page is made when it is first opened, and keeps its state while others show. */
async function show(): Promise<void> {
  const wanted = (): string =>
    Object.hasOwn(PAGES, location.hash.slice(1)) ? location.hash.slice(1) : 'surface';
  const name = wanted();
  for (const link of links) link.ariaCurrent = link.hash === `#${name}` ? 'page' : null;
  if (!pages.has(name))
    pages.set(
      name,
      PAGES[name][1]().then((module) => module.default()),
    );
  const page = await pages.get(name);
  if (!page || name !== wanted()) return;
  document.querySelector('main')?.replaceChildren(page.root);
  page.onShow?.();
}

addEventListener('hashchange', show);
await show();
