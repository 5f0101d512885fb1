import type { Mesh, Vec3, Volume } from 'anafit/core';
import { cutMesh } from '../../src/mesh/cut.js';
import { boundsOf, clamp, pointAt, type Bounds } from '../../src/numerics/vector.js';
import { cornersOf, toIndices } from '../../src/volume/grid.js';
import { css, GOLD, type Color } from './colors.js';
import { element } from './dom.js';

export interface SliceContent {
  grey?: Volume;
  window?: [width: number, level: number];
  labels?: { volume: Volume; colorOf(label: number): Color };
  meshes?: Mesh[];
}

/** The LPS axes that run right, down and into each view, as radiologists show them. */
const PLANES = {
  Axial: { right: 0, down: 1, normal: 2, downSign: 1, marks: ['R', 'A'] },
  Coronal: { right: 0, down: 2, normal: 1, downSign: -1, marks: ['R', 'S'] },
  Sagittal: { right: 1, down: 2, normal: 0, downSign: -1, marks: ['A', 'S'] },
};
const PIXELS = 320;
const LABEL_OPACITY = 110;

/** One anatomical plane through the images, with the outlines of meshes. The wheel and arrow keys move it. */
export class SliceView {
  readonly root: HTMLElement;
  private readonly plane: (typeof PLANES)['Axial'];
  private readonly caption = element('span', { className: 'caption' });
  private readonly layers = ['grey', 'labels', 'outline'].map((className) =>
    element('canvas', { className, width: PIXELS, height: PIXELS }),
  );
  private readonly name: string;
  private content: SliceContent = {};
  private centre: Vec3 = [0, 0, 0];
  private pixelSize = 1;

  constructor(name: keyof typeof PLANES, title: string = name) {
    this.name = title;
    this.plane = PLANES[name];
    const [left, top] = this.plane.marks;
    const marks = [
      element('span', { className: 'left' }, left),
      element('span', { className: 'top' }, `↑ ${top}`),
    ];
    this.root = element(
      'div',
      { className: 'view', tabIndex: 0, role: 'img', ariaLabel: `${title} slice` },
      ...this.layers,
      this.caption,
      ...marks,
    );
    this.root.addEventListener('wheel', (event) => this.step(event, -Math.sign(event.deltaY)), {
      passive: false,
    });
    this.root.onkeydown = (event) =>
      this.step(event, { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10 }[event.key] ?? 0);
  }

  get normalAxis(): number {
    return this.plane.normal;
  }

  /** Centres the view on a box, with some room around it. */
  frame({ min, max }: Bounds, room = 1.5): void {
    this.centre = min.map((low, axis) => (low + max[axis]) / 2) as Vec3;
    this.pixelSize = (room * Math.max(...max.map((high, axis) => high - min[axis]))) / PIXELS;
  }

  show(content = this.content): void {
    this.content = content;
    const { grey, labels, meshes = [], window: [width, level] = [1, 0] } = content;
    const [greyLayer, labelLayer, outline] = this.layers.map(
      (canvas) => canvas.getContext('2d') as CanvasRenderingContext2D,
    );
    this.caption.textContent = `${this.name}  ${this.centre[this.plane.normal].toFixed(1)} mm`;

    this.paint(greyLayer, grey, (value, pixels, at) =>
      pixels.fill(255 * ((value - level) / width + 0.5), at, at + 3).fill(255, at + 3, at + 4),
    );
    const colors = new Map<number, number[]>();
    this.paint(labelLayer, labels?.volume, (label, pixels, at) => {
      if (label === 0 || !labels) return;
      if (!colors.has(label))
        colors.set(label, [...labels.colorOf(label).map((value) => 255 * value), LABEL_OPACITY]);
      pixels.set(colors.get(label) ?? [], at);
    });

    outline.reset();
    Object.assign(outline, { strokeStyle: css(GOLD), lineWidth: 2, lineCap: 'round' });
    const normal = [0, 0, 0].with(this.plane.normal, 1);
    for (const { points, starts } of meshes.map((mesh) => cutMesh(mesh, this.centre, normal))) {
      for (let i = 0; i < points.length / 3; i++)
        outline[starts.includes(i) ? 'moveTo' : 'lineTo'](...this.toPixel(pointAt(points, i)));
    }
    outline.stroke();
  }

  /** The world point under the pointer. */
  pointOf({ clientX, clientY }: PointerEvent): Vec3 {
    const { left, top, width, height } = this.root.getBoundingClientRect();
    const scale = PIXELS / Math.min(width, height);
    return this.toWorld(
      PIXELS / 2 + (clientX - left - width / 2) * scale,
      PIXELS / 2 + (clientY - top - height / 2) * scale,
    );
  }

  private toPixel(point: Vec3): [number, number] {
    const { right, down, downSign } = this.plane;
    return [
      PIXELS / 2 + (point[right] - this.centre[right]) / this.pixelSize,
      PIXELS / 2 + (downSign * (point[down] - this.centre[down])) / this.pixelSize,
    ];
  }

  private toWorld(x: number, y: number): Vec3 {
    const { right, down, downSign } = this.plane;
    const point: Vec3 = [...this.centre];
    point[right] += (x - PIXELS / 2) * this.pixelSize;
    point[down] += downSign * (y - PIXELS / 2) * this.pixelSize;
    return point;
  }

  /** Gives each pixel its nearest voxel, so that what shows is what the file holds. */
  private paint(
    context: CanvasRenderingContext2D,
    volume: Volume | undefined,
    write: (value: number, pixels: Uint8ClampedArray, at: number) => void,
  ): void {
    const image = context.createImageData(PIXELS, PIXELS);
    if (volume) {
      const pixels = image.data;
      const [width, height, depth] = volume.size;
      const c = toIndices(
        volume,
        Float64Array.from([this.toWorld(0.5, 0.5), this.toWorld(1.5, 0.5), this.toWorld(0.5, 1.5)].flat()),
      );
      for (let y = 0; y < PIXELS; y++) {
        for (let x = 0; x < PIXELS; x++) {
          const i = Math.round(c[0] + x * (c[3] - c[0]) + y * (c[6] - c[0]));
          const j = Math.round(c[1] + x * (c[4] - c[1]) + y * (c[7] - c[1]));
          const k = Math.round(c[2] + x * (c[5] - c[2]) + y * (c[8] - c[2]));
          if (i >= 0 && j >= 0 && k >= 0 && i < width && j < height && k < depth)
            write(volume.data[(k * height + j) * width + i], pixels, 4 * (y * PIXELS + x));
        }
      }
    }
    context.putImageData(image, 0, 0);
  }

  private step(event: Event, slices: number): void {
    const volume = this.content.labels?.volume ?? this.content.grey;
    if (!volume || slices === 0) return;
    event.preventDefault();
    const { normal } = this.plane;
    const { min, max } = boundsOf(cornersOf(volume));
    const gap = Math.max(
      ...volume.spacing.map((side, axis) => Math.abs(side * volume.direction[3 * axis + normal])),
    );
    this.centre[normal] = clamp(this.centre[normal] + slices * gap, min[normal], max[normal]);
    this.show();
  }
}

export const sliceViews = (): SliceView[] => [
  new SliceView('Axial'),
  new SliceView('Coronal'),
  new SliceView('Sagittal'),
];
