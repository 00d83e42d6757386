// Fits a screen and its scrollback to a new size, in time linear in their length.

import { WIDE } from './cell.ts';
import type { Point } from './grid.ts';
import { History } from './history.ts';
import { blankRows, Row } from './row.ts';

export interface Page {
  history: History;
  rows: Row[];
  /** With a wrap pending, `x` is the width. */
  cursor: Point;
}

/**
 * Sends every line through the scrollback, then takes a screenful back. A screen that shrinks gives up its blank rows
 * before any text, and never the cursor's row. One that grows gets rows back from the scrollback.
 */
export function reflow({ history: old, rows, cursor }: Page, width: number, height: number): Page {
  const oldWidth = rows[0]!.width;
  const { limit } = old;
  const history = width === oldWidth ? old : new History(0, old.origin);
  history.limit = limit + height + rows.length * oldWidth;

  const wrapper = new Rewrapper(width, history);
  const scratch = new Row(oldWidth);
  if (history !== old) for (let i = 0; i < old.length; i++) wrapper.add(old.read(i, scratch));
  const oldTop = wrapper.position;
  const lastWithText = rows.findLastIndex((row) => row.used > 0);
  const usedRows = Math.max(cursor.y, lastWithText) + 1;
  for (let y = 0; y < usedRows; y++) wrapper.add(rows[y]!, y === cursor.y ? cursor.x : undefined);
  wrapper.finish();

  const lowestTop = wrapper.position - height;
  const keepingBlankRows = lowestTop + rows.length - usedRows;
  const top = Math.max(history.origin, Math.min(Math.max(oldTop, lowestTop), keepingBlankRows, wrapper.cursor.y));
  const fitted = blankRows(width, height);
  for (let y = wrapper.position - 1 - top; y >= 0; y--) history.pop(fitted[y] ?? scratch);
  history.limit = limit;
  return { history, rows: fitted, cursor: { x: wrapper.cursor.x, y: wrapper.cursor.y - top } };
}

/** Joins wrapped rows and breaks them again at a new width. */
class Rewrapper {
  /** Its `y` is a position, as `History.origin` counts them. */
  readonly cursor: Point = { x: 0, y: 0 };
  private readonly current: Row;
  private x = 0;
  private open = false;
  /** The last row left its last cell empty, perhaps because a wide character did not fit there. */
  private endsInGap = false;

  constructor(
    private readonly width: number,
    private readonly output: History,
  ) {
    this.current = new Row(width);
  }

  /** Where the row in progress will go. */
  get position(): number {
    return this.output.origin + this.output.length;
  }

  add(row: Row, cursorX?: number): void {
    if (this.endsInGap && !(row.cells[0]! & WIDE)) this.append(new Row(1), 1);
    this.endsInGap = row.wrapped && row.used === row.width - 1;
    const length = row.wrapped && !this.endsInGap ? row.width : Math.max(row.used, cursorX ?? 0);
    this.endsInGap &&= length < row.width;
    this.open = true;
    this.append(row, length, cursorX);
    if (!row.wrapped) this.finish();
  }

  finish(): void {
    if (this.open) this.emit(false);
    this.open = false;
  }

  private append(row: Row, length: number, cursorX?: number): void {
    let from = 0;
    do {
      if (this.x === this.width && from < length) this.emit(true);
      let count = Math.min(length - from, this.width - this.x);
      const cutsWide = count > 0 && from + count < length && row.isTail(from + count);
      if (cutsWide && this.width > 1) count--;
      if (cursorX !== undefined && cursorX >= from) {
        this.cursor.x = Math.min(this.x + cursorX - from, this.width);
        this.cursor.y = this.position;
      }
      this.current.copyFrom(row, this.x, from, count);
      this.x = cutsWide ? this.width : this.x + count;
      from += count;
    } while (from < length);
  }

  private emit(wrapped: boolean): void {
    this.current.wrapped = wrapped;
    this.output.push(this.current);
    this.current.clear();
    this.x = 0;
  }
}
