import { rounded } from '../../src/text.js';
import { element } from './dom.js';

export interface Control<Value> {
  root: HTMLElement;
  value: Value;
}

export interface SliderOptions {
  min: number;
  max: number;
  step?: number;
  value: number;
  format?(value: number): string;
}

export function slider(
  label: string,
  options: SliderOptions,
  onInput: () => unknown,
): Control<number> & { configure(options: SliderOptions): void } {
  const input = element('input', { type: 'range', ariaLabel: label });
  const output = element('output');
  const { format = rounded } = options;
  const show = (): string => (input.ariaValueText = output.value = format(input.valueAsNumber));
  const configure = ({ min, max, step = (max - min) / 200, value }: SliderOptions): void => {
    Object.assign(input, { min, max, step, value });
    show();
  };
  configure(options);
  input.oninput = () => show() && onInput();
  return {
    root: element('label', { className: 'field' }, label, output, input),
    configure,
    get value() {
      return input.valueAsNumber;
    },
    set value(value) {
      input.valueAsNumber = value;
      show();
    },
  };
}

export function numberField(label: string, value: number, onchange: () => unknown): Control<number> {
  const input = element('input', { type: 'number', step: 'any', value: String(value), onchange });
  return {
    root: element('label', { className: 'field' }, label, input),
    get value() {
      return input.valueAsNumber;
    },
  };
}

export function checkbox(label: string, checked: boolean, onchange: () => unknown): Control<boolean> {
  const input = element('input', { type: 'checkbox', checked, onchange });
  return {
    root: element('label', { className: 'check' }, input, label),
    get value() {
      return input.checked;
    },
  };
}

export function choice<Value>(
  label: string,
  choices: [text: string, value: Value][],
  onchange: () => unknown,
): Control<Value> & {
  offer(choices: [string, Value][], selected?: number): void;
  select(isWanted: (value: Value) => boolean): void;
  readonly index: number;
} {
  const select = element('select', { onchange, ariaLabel: label });
  const offer = (next: [string, Value][], selected = 0): void => {
    choices = next;
    select.replaceChildren(...next.map(([text]) => element('option', {}, text)));
    select.selectedIndex = selected;
  };
  offer(choices);
  return {
    root: element('label', { className: 'field' }, label, select),
    offer,
    select: (isWanted) => void (select.selectedIndex = choices.findIndex(([, value]) => isWanted(value))),
    get index() {
      return select.selectedIndex;
    },
    get value() {
      return choices[select.selectedIndex]?.[1];
    },
  };
}
