import { element } from './dom.js';

/** A small captioned canvas that draws itself again when its size changes. */
export class Figure {
  private readonly canvas = element('canvas');
  private readonly caption = element('span', { className: 'caption' });
  private painter?: (context: CanvasRenderingContext2D, width: number, height: number) => void;
  readonly root = element('div', { className: 'view', role: 'img' }, this.canvas, this.caption);

  constructor(caption: string) {
    this.draw(caption);
    new ResizeObserver(() => this.paint()).observe(this.root);
  }

  draw(caption: string, painter?: Figure['painter']): void {
    this.root.ariaLabel = this.caption.textContent = caption;
    this.painter = painter;
    this.paint();
  }

  private paint(): void {
    const { clientWidth, clientHeight } = this.root;
    Object.assign(this.canvas, {
      width: clientWidth * devicePixelRatio,
      height: clientHeight * devicePixelRatio,
    });
    const context = this.canvas.getContext('2d') as CanvasRenderingContext2D;
    context.scale(devicePixelRatio, devicePixelRatio);
    this.painter?.(context, clientWidth, clientHeight);
  }
}
