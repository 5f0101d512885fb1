import { ACCENT, css, GOLD, STONE } from './colors.js';
import { Figure } from './figure.js';

const MARGIN = 22;
/** In pixels. */
const REACH = 14;

/** Dots about an origin, which a click picks. */
export class Scatter {
  private readonly figure: Figure;
  private readonly caption: string;
  private places: number[][] = [];
  readonly root: HTMLElement;

  constructor(caption: string, onPick: (dot: number) => void) {
    this.figure = new Figure((this.caption = caption));
    this.root = this.figure.root;
    this.root.onclick = ({ clientX, clientY }) => {
      const { left, top } = this.root.getBoundingClientRect();
      const distances = this.places.map(([x, y]) => Math.hypot(left + x - clientX, top + y - clientY));
      const nearest = distances.indexOf(Math.min(...distances));
      if (distances[nearest] < REACH) onPick(nearest);
    };
  }

  /** The ring is what shows now. */
  draw(dots: number[][], [ringX = 0, ringY = 0]: number[]): void {
    const limit = Math.max(3, ...dots.flat().map(Math.abs));
    this.figure.draw(this.caption, (context, width, height) => {
      const place = ([x, y]: number[]): number[] => [
        width / 2 + (x / limit) * (width / 2 - MARGIN),
        height / 2 - (y / limit) * (height / 2 - MARGIN),
      ];
      const circle = ([x, y]: number[], radius: number): Path2D => {
        const path = new Path2D();
        path.arc(x, y, radius, 0, 2 * Math.PI);
        return path;
      };
      this.places = dots.map(place);
      Object.assign(context, { fillStyle: css(STONE), globalAlpha: 0.3 });
      context.fillRect(MARGIN, height / 2, width - 2 * MARGIN, 1);
      context.fillRect(width / 2, MARGIN, 1, height - 2 * MARGIN);
      Object.assign(context, {
        fillStyle: css(ACCENT),
        strokeStyle: css(GOLD),
        lineWidth: 2,
        globalAlpha: 1,
      });
      for (const dot of this.places) context.fill(circle(dot, 3.5));
      context.stroke(circle(place([ringX, ringY]), 7));
    });
  }
}
