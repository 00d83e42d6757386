// A window's scrollback and screen as they stood when copy mode began. The window itself goes on changing.

import { BLANK, CODE_MASK } from '../../emulator/cell.ts';
import type { Grid, Point } from '../../emulator/grid.ts';
import type { History } from '../../emulator/history.ts';
import { Row } from '../../emulator/row.ts';

export class Page {
  readonly width: number;
  /** The lines above the screen. */
  readonly historyLength: number;
  /** The scrollback that is still empty. It cannot be visited, but counts in the numbers of the lines. */
  readonly unusedLength: number;
  private readonly lines: History;
  private readonly row: Row;
  private rowIndex = -1;

  constructor(grid: Grid) {
    this.width = grid.width;
    this.historyLength = grid.history.length;
    this.unusedLength = grid.history.limit - grid.history.length;
    this.row = new Row(grid.width);
    this.lines = grid.history.clone();
    this.lines.limit = grid.lineCount;
    for (const row of grid.rows) this.lines.push(row);
  }

  get length(): number {
    return this.lines.length;
  }

  /** Valid until the next call. */
  line(y: number): Row {
    if (y !== this.rowIndex) this.lines.read(y, this.row);
    this.rowIndex = y;
    return this.row;
  }

  /** Both halves of a wide character give that character. */
  characterAt({ x, y }: Point): string {
    const row = this.line(y);
    return row.charAt(row.isTail(x) ? x - 1 : x);
  }

  firstNonBlank(y: number, from = 0): number {
    const { cells } = this.line(y);
    const x = cells.findIndex((cell, x) => x >= from && (cell & CODE_MASK) !== BLANK);
    return x < 0 ? from : x;
  }

  lastNonBlank(y: number): number {
    return Math.max(0, this.line(y).textEnd() - 1);
  }

  /** The next cell in reading order; undefined past either end. */
  step({ x, y }: Point, direction: 1 | -1): Point | undefined {
    if (x + direction >= 0 && x + direction < this.width) return { x: x + direction, y };
    if (y + direction < 0 || y + direction >= this.length) return undefined;
    return { x: direction > 0 ? 0 : this.width - 1, y: y + direction };
  }
}

export function comparePoints(a: Point, b: Point): number {
  return a.y - b.y || a.x - b.x;
}
