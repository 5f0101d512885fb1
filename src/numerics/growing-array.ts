/** A list of numbers that is appended to in constant time, on average. Views that it gave earlier stay as they were. */
export class GrowingArray<Values extends Float64Array | Uint32Array> {
  private store: Values;
  private length: number;

  /** It takes the first values over. */
  constructor(first: Values) {
    this.store = first;
    this.length = first.length;
  }

  get values(): Values {
    return this.store.subarray(0, this.length) as Values;
  }

  append(values: ArrayLike<number>): void {
    const { store, length } = this;
    if (length + values.length > store.length) {
      this.store = new (store.constructor as new (length: number) => Values)(2 * (length + values.length));
      this.store.set(store);
    }
    this.store.set(values, length);
    this.length += values.length;
  }
}
