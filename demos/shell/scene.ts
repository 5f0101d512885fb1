import '@kitware/vtk.js/Rendering/Profiles/Geometry.js';
import '@kitware/vtk.js/Rendering/Profiles/Glyph.js';
import type vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData.js';
import vtkActor from '@kitware/vtk.js/Rendering/Core/Actor.js';
import vtkColorTransferFunction from '@kitware/vtk.js/Rendering/Core/ColorTransferFunction.js';
import vtkMapper from '@kitware/vtk.js/Rendering/Core/Mapper.js';
import vtkGenericRenderWindow from '@kitware/vtk.js/Rendering/Misc/GenericRenderWindow.js';
import vtkWidgetManager from '@kitware/vtk.js/Widgets/Core/WidgetManager.js';
import { identity, transpose } from '../../src/numerics/dense.js';
import { rounded } from '../../src/text.js';
import type { ColorScale } from './color-scale.js';
import { css, TISSUE, type Color } from './colors.js';
import { element, row } from './dom.js';

export interface Look {
  color?: Color;
  opacity?: number;
  /** The width of lines and points, in pixels. They are drawn unlit. */
  width?: number;
  wireframe?: boolean;
  /** Colours by the active scalars. */
  scale?: ColorScale;
}

const KEY_DEGREES = 15;
const KEY_ZOOM = 1.2;

/** A 3-D view of named things. */
export class Scene {
  private readonly surface = element('div', { className: 'surface' });
  private readonly legend = element('div', { className: 'legend', hidden: true });
  private readonly window = vtkGenericRenderWindow.newInstance({
    background: [0.055, 0.07, 0.086],
    listenWindowResize: false,
  });
  private readonly actors = new Map<string, vtkActor>();
  private manager?: vtkWidgetManager;
  private isRenderDue = false;
  readonly renderer = this.window.getRenderer();
  readonly root = element(
    'div',
    {
      className: 'view',
      tabIndex: 0,
      role: 'img',
      ariaLabel: '3-D view. Arrow keys turn it, and plus and minus zoom.',
    },
    this.surface,
    this.legend,
  );

  constructor() {
    this.window.setContainer(this.surface);
    new ResizeObserver(() => this.root.isConnected && this.window.resize()).observe(this.root);
    this.root.onkeydown = (event) => this.turnByKey(event);
  }

  get widgetManager(): vtkWidgetManager {
    if (this.manager) return this.manager;
    (this.manager = vtkWidgetManager.newInstance()).setRenderer(this.renderer);
    // Widgets don't hear the first move after a pause, so a click could land where the pointer was before.
    const interactor = this.window.getInteractor();
    interactor.onStartMouseMove((event) => interactor.invokeMouseMove(event));
    return this.manager;
  }

  actor(name: string): vtkActor {
    let actor = this.actors.get(name);
    if (actor) return actor;
    this.actors.set(name, (actor = vtkActor.newInstance({ visibility: false })));
    actor.setMapper(vtkMapper.newInstance());
    this.renderer.addActor(actor);
    return actor;
  }

  /** Shows poly data under a name, or hides what has that name. */
  show(
    name: string,
    data?: vtkPolyData | false,
    { color = TISSUE, opacity = 1, width, wireframe, scale }: Look = {},
  ): void {
    const actor = this.actor(name);
    const mapper = actor.getMapper() as vtkMapper;
    actor.setVisibility(Boolean(data));
    this.render();
    if (!data) return;
    mapper.setInputData(data);
    mapper.setScalarVisibility(scale !== undefined);
    if (scale) {
      const { low, high, colors } = scale;
      const ramp = vtkColorTransferFunction.newInstance();
      colors.forEach((color, k) =>
        ramp.addRGBPoint(low + ((high - low) * k) / (colors.length - 1), ...color),
      );
      mapper.set({ lookupTable: ramp, useLookupTableScalarRange: true });
    }
    const lit = { ambient: 0.18, diffuse: 0.8, specular: 0.14, specularPower: 30 };
    actor.getProperty().set({
      color,
      opacity,
      ...lit,
      lighting: width === undefined,
      lineWidth: width ?? 1,
      pointSize: width ?? 1,
      representation: wireframe ? 1 : 2,
    });
  }

  hideAll(): void {
    for (const name of this.actors.keys()) this.show(name);
  }

  /** Explains a scale, or with nothing given hides the legend. */
  showLegend(legend?: ColorScale & { title: string }): void {
    this.legend.hidden = !legend;
    if (!legend) return;
    const { title, low, high, colors } = legend;
    const ramp = element('div', { className: 'ramp' });
    ramp.style.background = `linear-gradient(to right, ${colors.map(css).join()})`;
    const ticks = [`${low < 0 ? '≤ ' : ''}${rounded(low)}`, rounded((low + high) / 2), `≥ ${rounded(high)}`];
    this.legend.replaceChildren(title, ramp, row(...ticks.map((tick) => element('span', {}, tick))));
  }

  /** Looks at all that shows, from the patient's front. */
  frame(): void {
    this.renderer
      .getActiveCamera()
      .set({ position: [0.3, -1, 0.25], focalPoint: [0, 0, 0], viewUp: [0, 0, 1] });
    this.renderer.resetCamera();
    this.renderer.getActiveCamera().dolly(1.05);
    this.render();
  }

  render(): void {
    if (this.isRenderDue) return;
    this.isRenderDue = true;
    requestAnimationFrame(() => {
      this.isRenderDue = false;
      this.renderer.resetCameraClippingRange();
      this.renderer.updateLightsGeometryToFollowCamera();
      this.window.getRenderWindow().render();
    });
  }

  /** Places what has a name by a 4 x 4 matrix, given by rows. */
  place(name: string, matrix: ArrayLike<number> = identity(4)): void {
    this.actor(name).setUserMatrix(
      transpose(matrix, 4) as unknown as Parameters<vtkActor['setUserMatrix']>[0],
    );
    this.render();
  }

  private turnByKey(event: KeyboardEvent): void {
    const camera = this.renderer.getActiveCamera();
    const moves: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => camera.azimuth(KEY_DEGREES),
      ArrowRight: () => camera.azimuth(-KEY_DEGREES),
      ArrowUp: () => camera.elevation(-KEY_DEGREES),
      ArrowDown: () => camera.elevation(KEY_DEGREES),
      '+': () => camera.dolly(KEY_ZOOM),
      '-': () => camera.dolly(1 / KEY_ZOOM),
    };
    if (!moves[event.key]) return;
    event.preventDefault();
    moves[event.key]?.();
    camera.orthogonalizeViewUp();
    this.render();
  }
}
