// The cursor, the pen and the margins, and every operation that sequences perform on the grid.
//
// Coordinates count from 0. After a character in the last column the cursor stays there with a wrap pending, as on a
// VT100: the next character wraps first, and any motion cancels it.

import { BLANK, DEFAULT_COLOR, PLAIN, type Style } from './cell.ts';
import { Charsets } from './charsets.ts';
import { Grid, type Point } from './grid.ts';
import { Modes } from './modes.ts';
import type { EmulatorOptions } from './options.ts';
import type { Row } from './row.ts';
import { charWidth } from './width.ts';

const TAB_WIDTH = 8;

interface SavedCursor extends Point {
  pen: Style;
  charsets: string;
  origin: boolean;
}

export class Screen {
  readonly grid: Grid;
  readonly charsets = new Charsets();
  readonly pen: Style = { ...PLAIN };
  modes = new Modes();
  x = 0;
  y = 0;
  wrapPending = false;
  /** The scrolling region, inclusive. */
  top = 0;
  bottom = 0;
  /** Called before each line feed, with the cursor still on its line. */
  onLineFeed: (() => void) | undefined = undefined;
  private tabs = new Uint8Array(0);
  private saved: SavedCursor | undefined = undefined;
  private savedByAlternate: SavedCursor | undefined = undefined;

  constructor(
    width: number,
    height: number,
    scrollback: number,
    readonly options: Readonly<EmulatorOptions>,
  ) {
    this.grid = new Grid(width, height, scrollback);
    this.reset();
  }

  get row(): Row {
    return this.grid.rows[this.y]!;
  }

  private get eraseColor(): number {
    return this.options.bce ? this.pen.bg : DEFAULT_COLOR;
  }

  /** Back to power-on settings. The text and the cursor's place stay. */
  reset(): void {
    this.modes = new Modes();
    this.modes.wrap = this.options.wrap;
    Object.assign(this.pen, PLAIN);
    this.charsets.setting = 'BBBB02';
    this.charsets.setting = this.options.charset;
    this.top = 0;
    this.bottom = this.grid.height - 1;
    this.wrapPending = false;
    this.saved = undefined;
    this.tabs = new Uint8Array(0);
    this.extendTabs();
  }

  resize(width: number, height: number): void {
    const cursor = { x: this.wrapPending ? this.grid.width : this.x, y: this.y };
    const moved = this.grid.resize(width, height, cursor, this.clamped(this.savedByAlternate ?? cursor));
    if (this.savedByAlternate) Object.assign(this.savedByAlternate, moved.normalCursor);
    this.top = 0;
    this.bottom = height - 1;
    this.place(moved.cursor.x, moved.cursor.y);
    this.wrapPending = moved.cursor.x === width && this.modes.wrap;
    this.extendTabs();
  }

  /** The fast path: writes printable ASCII from `start` until another byte or the row's end. Returns where it stopped. */
  printAscii(bytes: Uint8Array, start: number, end: number): number {
    if (this.wrapPending) this.wrap();
    const { row, x: first } = this;
    const { cells, width } = row;
    const { attrs, fg, bg } = this.pen;
    const stop = Math.min(end, start + width - first);
    if (first < row.used) row.split(first);

    let x = first;
    let at = start;
    for (; at < stop; at++) {
      const byte = bytes[at]!;
      if (byte < 0x20 || byte > 0x7e) break;
      cells[x++] = byte | attrs;
    }

    if (x >= row.used) row.used = x;
    else if (row.isTail(x)) cells[x] = cells[x]! | BLANK;
    if (row.colored || (fg | bg) !== DEFAULT_COLOR) {
      const { colors } = row;
      row.colored = true;
      for (let i = 2 * first; i < 2 * x; i += 2) {
        colors[i] = fg;
        colors[i + 1] = bg;
      }
    }
    row.marks?.fill(undefined, first, x);
    this.advanceTo(x);
    return at;
  }

  /** A combining mark joins the character before it. A wide character that does not fit wraps whole. */
  print(code: number): void {
    const width = charWidth(code, this.options.cjkwidth);
    if (width === 0) {
      if (this.wrapPending || this.x > 0) this.row.addMark(this.wrapPending ? this.x : this.x - 1, code);
      return;
    }
    if (width > this.grid.width) return;
    if (this.wrapPending) this.wrap();
    if (this.x + width > this.grid.width) {
      if (this.modes.wrap) this.wrap();
      else this.x--;
    }
    const { row, x } = this;
    if (this.modes.insert) row.insert(x, width, DEFAULT_COLOR);
    row.put(x, code, width, this.pen);
    this.advanceTo(x + width);
  }

  setWrap(on: boolean): void {
    this.modes.wrap = on;
    this.wrapPending &&= on;
  }

  /** Puts the cursor anywhere on the screen, whatever the margins. */
  place(x: number, y: number): void {
    this.x = Math.max(0, Math.min(x, this.grid.width - 1));
    this.y = Math.max(0, Math.min(y, this.grid.height - 1));
    this.wrapPending = false;
  }

  /** Direct addressing, which in origin mode counts from the region's top and stays inside it. */
  address(x: number, y: number): void {
    this.place(x, this.modes.origin ? Math.min(this.top + y, this.bottom) : y);
  }

  /** Stops at a margin, unless the cursor was already beyond it. */
  moveRows(count: number): void {
    const highest = this.y >= this.top ? this.top : 0;
    const lowest = this.y <= this.bottom ? this.bottom : this.grid.height - 1;
    this.place(this.x, Math.max(highest, Math.min(this.y + count, lowest)));
  }

  carriageReturn(): void {
    this.x = 0;
    this.wrapPending = false;
  }

  /** With wrap on, goes from the first column to the end of the row above. */
  backspace(): void {
    if (this.x === 0 && this.modes.wrap && this.y > 0) this.place(this.grid.width - 1, this.y - 1);
    else this.place(this.x - 1, this.y);
  }

  lineFeed(): void {
    this.onLineFeed?.();
    this.index();
    if (this.modes.newline) this.x = 0;
  }

  index(): void {
    this.wrapPending = false;
    if (this.y === this.bottom) this.scrollUp(1);
    else if (this.y < this.grid.height - 1) this.y++;
  }

  reverseIndex(): void {
    if (this.y === this.top) this.scrollDown(1);
    this.moveRows(-1);
  }

  /** Rows that leave the region's top go to the scrollback. */
  scrollUp(count: number): void {
    const { grid, top, bottom } = this;
    for (let left = Math.min(count, bottom - top + 1); left > 0; left--) {
      grid.remember(grid.rows[top]!);
      grid.scrollUp(top, bottom, this.eraseColor);
    }
  }

  scrollDown(count: number, top = this.top): void {
    for (let left = Math.min(count, this.bottom - top + 1); left > 0; left--)
      this.grid.scrollDown(top, this.bottom, this.eraseColor);
  }

  /** Does nothing outside the region. */
  insertLines(count: number): void {
    if (this.y >= this.top && this.y <= this.bottom) this.scrollDown(count, this.y);
  }

  /** Does nothing outside the region. The deleted rows do not reach the scrollback. */
  deleteLines(count: number): void {
    if (this.y < this.top) return;
    for (let left = Math.min(count, this.bottom - this.y + 1); left > 0; left--)
      this.grid.scrollUp(this.y, this.bottom, this.eraseColor);
  }

  insertCharacters(count: number): void {
    this.row.insert(this.x, count, this.eraseColor);
    this.wrapPending = false;
  }

  deleteCharacters(count: number): void {
    this.row.delete(this.x, count, this.eraseColor);
    this.wrapPending = false;
  }

  eraseCharacters(count: number): void {
    this.row.erase(this.x, Math.min(this.x + count, this.grid.width), this.eraseColor);
  }

  /** With a wrap pending the cursor counts as past the last cell, so the character just written survives. */
  eraseToRight(): void {
    if (!this.wrapPending) this.row.erase(this.x, this.grid.width, this.eraseColor);
    this.row.wrapped = false;
  }

  eraseToLeft(): void {
    this.row.erase(0, this.x + 1, this.eraseColor);
  }

  /** Erases rows `from` up to but not including `to`. */
  eraseRows(from: number, to: number): void {
    for (let y = from; y < to; y++) this.grid.blank(this.grid.rows[y]!, this.eraseColor);
  }

  /** Saves the screen to the scrollback, then erases it. The cursor stays. */
  clear(): void {
    const { grid } = this;
    const kept = this.options.compacthist ? grid.rows.findLastIndex((row) => row.textEnd() > 0) + 1 : grid.height;
    for (let y = 0; y < kept; y++) grid.remember(grid.rows[y]!);
    this.eraseRows(0, grid.height);
  }

  /** The screen alignment pattern. */
  fillWithEs(): void {
    for (const row of this.grid.rows) {
      row.clear();
      row.write(0, 'E'.repeat(row.width));
    }
  }

  /** A region needs two rows at least. Setting one homes the cursor. */
  setRegion(top: number, bottom: number): void {
    const last = Math.min(bottom, this.grid.height - 1);
    if (top >= last) return;
    this.top = top;
    this.bottom = last;
    this.address(0, 0);
  }

  /** Forward for a positive count, back for a negative one. The edges count as stops. */
  tab(count: number): void {
    const step = Math.sign(count);
    const edge = step > 0 ? this.grid.width - 1 : 0;
    let { x } = this;
    for (let left = Math.abs(count); left > 0 && x !== edge; left -= this.tabs[x]!) x += step;
    if (x !== this.x) this.place(x, this.y);
  }

  setTabStop(present: boolean): void {
    this.tabs[this.x] = present ? 1 : 0;
  }

  clearTabStops(): void {
    this.tabs.fill(0);
  }

  saveCursor(): void {
    this.saved = this.snapshot();
  }

  /** With nothing saved, goes home with a plain pen. */
  restoreCursor(): void {
    this.restore(this.saved ?? { x: 0, y: 0, pen: PLAIN, charsets: 'BBBB02', origin: false });
  }

  useAlternate(alternate: boolean, keepCursor: boolean): void {
    if (alternate === this.grid.isAlternate) return;
    this.grid.useAlternate(alternate);
    if (!alternate && keepCursor && this.savedByAlternate) this.restore(this.savedByAlternate);
    this.savedByAlternate = alternate ? this.snapshot() : undefined;
  }

  private snapshot(): SavedCursor {
    return { x: this.x, y: this.y, pen: { ...this.pen }, charsets: this.charsets.setting, origin: this.modes.origin };
  }

  private restore(saved: SavedCursor): void {
    Object.assign(this.pen, saved.pen);
    this.charsets.setting = saved.charsets;
    this.modes.origin = saved.origin;
    this.place(saved.x, saved.y);
  }

  private clamped({ x, y }: Point): Point {
    return { x: Math.min(x, this.grid.width), y: Math.min(y, this.grid.height - 1) };
  }

  private advanceTo(x: number): void {
    const atEdge = x === this.grid.width;
    this.x = atEdge ? x - 1 : x;
    this.wrapPending = atEdge && this.modes.wrap;
  }

  private wrap(): void {
    this.row.wrapped = true;
    this.index();
    this.x = 0;
  }

  private extendTabs(): void {
    const old = this.tabs;
    if (old.length >= this.grid.width) return;
    this.tabs = Uint8Array.from({ length: this.grid.width }, (_, x) => old[x] ?? Number(x % TAB_WIDTH === 0));
  }
}
