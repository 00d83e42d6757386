const TAB_WIDTH = 8;

/** A stop every eight columns, until a program changes them. */
export class TabStops {
  private everyEighth = true;
  private readonly changed = new Map<number, boolean>();

  set(x: number, present: boolean): void {
    this.changed.set(x, present);
  }

  clear(): void {
    this.everyEighth = false;
    this.changed.clear();
  }

  /** The column `count` stops after `from`, or before it if that is negative. The edges count as stops. */
  move(from: number, count: number, width: number): number {
    const step = Math.sign(count);
    const edge = step > 0 ? width - 1 : 0;
    let x = from;
    for (let left = Math.abs(count); left > 0 && x !== edge; ) {
      x += step;
      if (this.has(x)) left--;
    }
    return x;
  }

  private has(x: number): boolean {
    const usual = this.everyEighth && x % TAB_WIDTH === 0;
    return this.changed.size === 0 ? usual : (this.changed.get(x) ?? usual);
  }
}
