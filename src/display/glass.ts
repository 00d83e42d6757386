// What the painter knows to be on one page of the terminal.

import { BLANK } from '../emulator/cell.ts';
import { Row } from '../emulator/row.ts';
import type { Size } from '../os/termios.ts';

/** For a coordinate of the cursor. */
export const UNKNOWN = -1;

export class Glass {
  readonly rows: Row[];
  x = UNKNOWN;
  y = UNKNOWN;
  /** The scrolling region, inclusive. */
  top = 0;
  bottom: number;
  /** False until the page has been cleared, since nothing is known of what it showed before. */
  isKnown = false;

  constructor(readonly size: Size) {
    this.rows = Array.from({ length: size.rows }, () => new Row(size.cols));
    this.bottom = size.rows - 1;
  }

  loseCursor(): void {
    this.x = this.y = UNKNOWN;
  }

  /** Moves rows `top` to `bottom` up by `count`, or down if it is negative. */
  scroll(top: number, bottom: number, count: number): void {
    const leaving = this.rows.splice(count > 0 ? top : bottom + 1 + count, Math.abs(count));
    for (const row of leaving) row.clear();
    this.rows.splice(count > 0 ? bottom + 1 - count : top, 0, ...leaving);
  }
}

/** The column after the last cell that is not a plain blank. */
export function extent(row: Row): number {
  let end = row.used;
  while (
    end > 0 &&
    row.cells[end - 1] === BLANK &&
    !row.colors[2 * end - 2] &&
    !row.colors[2 * end - 1] &&
    !row.marks?.[end - 1]
  )
    end--;
  return end;
}
