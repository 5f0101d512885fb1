/** Numbers whole-number keys from 0 in the order of their arrival. Much quicker and smaller than a Map. */
export class KeyTable {
  size = 0;
  /** The key of each number. */
  keys = new Float64Array(1024);
  private slots = new Int32Array(2048).fill(-1);

  /** The key's number, which is new if it equals the size before the call. */
  add(key: number): number {
    const slot = this.slotOf(key);
    if (this.slots[slot] >= 0) return this.slots[slot];
    this.keys[this.size] = key;
    this.slots[slot] = this.size++;
    if (this.size === this.keys.length) this.grow();
    return this.size - 1;
  }

  has(key: number): boolean {
    return this.slots[this.slotOf(key)] >= 0;
  }

  private slotOf(key: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 1;
    let slot = Math.imul(key, 0x9e3779b1) >>> Math.clz32(mask);
    while (slots[slot] >= 0 && keys[slots[slot]] !== key) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const { keys } = this;
    (this.keys = new Float64Array(2 * keys.length)).set(keys);
    this.slots = new Int32Array(4 * keys.length).fill(-1);
    for (let n = 0; n < keys.length; n++) this.slots[this.slotOf(keys[n])] = n;
  }
}
