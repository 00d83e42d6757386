// The rows of a window and the scrollback above them. Scrolling moves row objects and copies no cell.

import { DEFAULT_COLOR } from './cell.ts';
import { History } from './history.ts';
import { Row } from './row.ts';

export interface Point {
  x: number;
  y: number;
}

const blankRows = (cols: number, count: number) => Array.from({ length: count }, () => new Row(cols));

export class Grid {
  rows: Row[];
  history: History;
  /** The normal screen, put aside while the alternate one shows. */
  private normal: Row[] | undefined = undefined;

  constructor(
    public width: number,
    public height: number,
    scrollback: number,
  ) {
    this.rows = blankRows(width, height);
    this.history = new History(scrollback);
  }

  get isAlternate(): boolean {
    return this.normal !== undefined;
  }

  /** The alternate screen starts blank, and nothing goes from it to the scrollback. */
  useAlternate(alternate: boolean): void {
    if (alternate === this.isAlternate) return;
    const shown = this.rows;
    this.rows = this.normal ?? blankRows(this.width, this.height);
    this.normal = alternate ? shown : undefined;
  }

  remember(row: Row): void {
    if (this.normal === undefined) this.history.push(row);
  }

  /** Moves rows `top` to `bottom`, inclusive, up by one. */
  scrollUp(top: number, bottom: number, bg: number): void {
    const { rows } = this;
    const leaving = rows[top]!;
    for (let y = top; y < bottom; y++) rows[y] = rows[y + 1]!;
    rows[bottom] = leaving;
    this.blank(leaving, bg);
  }

  scrollDown(top: number, bottom: number, bg: number): void {
    const { rows } = this;
    const leaving = rows[bottom]!;
    for (let y = bottom; y > top; y--) rows[y] = rows[y - 1]!;
    rows[top] = leaving;
    this.blank(leaving, bg);
  }

  blank(row: Row, bg: number): void {
    row.clear();
    if (bg !== DEFAULT_COLOR) row.erase(0, this.width, bg);
  }

  /** Scrollback and screen as one list. A scrollback line is unpacked into `scratch`. */
  line(index: number, scratch: Row): Row {
    const { history } = this;
    return index < history.length ? history.read(index, scratch) : this.rows[index - history.length]!;
  }

  get lineCount(): number {
    return this.history.length + this.height;
  }

  /**
   * Rewraps the normal screen and its scrollback, and returns where `cursor` went. The alternate screen is only cut
   * or padded, as its program redraws it; `normalCursor` is then the place that the normal screen keeps in view.
   */
  resize(width: number, height: number, cursor: Point, normalCursor: Point): { cursor: Point; normalCursor: Point } {
    const alternate = this.isAlternate ? this.rows : undefined;
    this.rows = this.normal ?? this.rows;
    const moved = this.reflow(width, height, alternate ? normalCursor : cursor);
    this.width = width;
    this.height = height;
    if (!alternate) return { cursor: moved, normalCursor };

    this.normal = this.rows;
    this.rows = blankRows(width, height);
    for (const [y, row] of alternate.slice(0, height).entries()) this.rows[y]!.copyFrom(row);
    return { cursor: { x: Math.min(cursor.x, width - 1), y: Math.min(cursor.y, height - 1) }, normalCursor: moved };
  }

  /** Sends every line through the scrollback, then takes the last screenful back. */
  private reflow(width: number, height: number, cursor: Point): Point {
    const old = this.history;
    const { limit } = old;
    const lastUsed = Math.max(
      cursor.y,
      this.rows.findLastIndex((row) => row.used > 0),
    );
    const sameWidth = width === this.width;
    const lines = sameWidth ? old : new History(0);
    lines.limit = Number.POSITIVE_INFINITY;

    const wrapper = new Rewrapper(width, lines);
    const scratch = new Row(this.width);
    if (!sameWidth) for (let i = 0; i < old.length; i++) wrapper.add(old.read(i, scratch));
    for (let y = 0; y <= lastUsed; y++) wrapper.add(this.rows[y]!, y === cursor.y ? cursor.x : undefined);
    wrapper.finish();

    // Rows below the cursor are dropped before the cursor's own row would be.
    const spare = new Row(width);
    while (lines.length > wrapper.cursor.y + height) lines.pop(spare);
    const top = Math.max(0, lines.length - height);
    this.rows = blankRows(width, height);
    while (lines.length > top) lines.pop(this.rows[lines.length - 1 - top]!);
    lines.limit = limit;
    this.history = lines;
    return { x: wrapper.cursor.x, y: Math.max(0, wrapper.cursor.y - top) };
  }
}

/** Joins wrapped rows and breaks them again at a new width. */
class Rewrapper {
  readonly cursor: Point = { x: 0, y: 0 };
  private readonly current: Row;
  private x = 0;
  private open = false;

  constructor(
    private readonly width: number,
    private readonly output: History,
  ) {
    this.current = new Row(width);
  }

  add(row: Row, cursorX?: number): void {
    const length = row.wrapped ? row.width : Math.max(row.used, cursorX ?? 0);
    this.open = true;
    let from = 0;
    do {
      if (this.x === this.width && from < length) this.emit(true);
      let count = Math.min(length - from, this.width - this.x);
      const cutsWide = count > 0 && from + count < length && row.isTail(from + count);
      if (cutsWide && this.width > 1) count--;
      if (cursorX !== undefined && cursorX >= from) {
        this.cursor.x = Math.min(this.x + cursorX - from, this.width);
        this.cursor.y = this.output.length;
      }
      this.current.copyFrom(row, this.x, from, count);
      this.x = cutsWide ? this.width : this.x + count;
      from += count;
    } while (from < length);
    if (!row.wrapped) this.finish();
  }

  finish(): void {
    if (this.open) this.emit(false);
    this.open = false;
  }

  private emit(wrapped: boolean): void {
    this.current.wrapped = wrapped;
    this.output.push(this.current);
    this.current.clear();
    this.x = 0;
  }
}
