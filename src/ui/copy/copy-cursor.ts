// The cursor of copy mode, the part of the page in view, and the keys that move them.

import type { Point } from '../../emulator/grid.ts';
import type { Page } from './page.ts';
import { Words } from './words.ts';

const clamp = (value: number, min: number, max: number) => Math.max(min, Math.min(value, max));

export class CopyCursor {
  /** The first line in view. */
  top: number;
  left = 0;
  right: number;

  constructor(
    private readonly page: Page,
    public at: Point,
    private height: number,
  ) {
    this.top = page.historyLength;
    this.right = page.width - 1;
  }

  setHeight(height: number): void {
    this.height = height;
    this.moveTo(this.at);
  }

  /** Scrolls as little as keeps the cursor in view. */
  moveTo({ x, y }: Point): void {
    this.at = { x: clamp(x, 0, this.page.width - 1), y: clamp(y, 0, this.page.length - 1) };
    this.top = clamp(clamp(this.top, this.at.y - this.height + 1, this.at.y), 0, this.lastTop);
  }

  toLineStart(y = this.at.y): void {
    const line = clamp(y, 0, this.page.length - 1);
    this.moveTo({ x: this.page.firstNonBlank(line, this.left), y: line });
  }

  toLineEnd(): void {
    this.moveTo({ x: Math.min(this.right, Math.max(this.left, this.page.lastNonBlank(this.at.y))), y: this.at.y });
  }

  byWords(count: number, direction: 1 | -1, side: 'start' | 'end', big = false): void {
    const words = new Words(this.page, big);
    for (let left = count, from: Point | undefined; left > 0 && from !== this.at; left--) {
      from = this.at;
      this.at = words.next(from, direction, side);
    }
    this.moveTo(this.at);
  }

  /** False if the key is no motion. `count` is 0 when none was typed. */
  move(key: string, count: number): boolean {
    const motion = MOTIONS.find(([keys]) => keys.includes(key))?.[1];
    motion?.(this, count || 1, count);
    return motion !== undefined;
  }

  by(columns: number, lines: number): void {
    this.moveTo({ x: this.at.x + columns, y: this.at.y + lines });
  }

  /** Moves the view; the cursor keeps its line for as long as that is in view. */
  scroll(lines: number): void {
    this.top = clamp(this.top + lines, 0, this.lastTop);
    this.moveTo({ x: this.at.x, y: clamp(this.at.y, this.top, this.top + this.height - 1) });
  }

  /** Moves the view and the cursor together. */
  turn(lines: number): void {
    this.top = clamp(this.top + lines, 0, this.lastTop);
    this.by(0, lines);
  }

  toRowInView(fraction: number): void {
    this.moveTo({ x: this.at.x, y: this.top + Math.floor((this.height - 1) * fraction) });
  }

  toPercent(percent: number): void {
    this.jumpTo(Math.floor((this.page.length * percent) / 100));
  }

  toLineNumber(number: number): void {
    this.jumpTo(number - 1 - this.page.unusedLength);
  }

  get screenful(): number {
    return this.height;
  }

  /** Brings the line to the middle of the view. */
  private jumpTo(y: number): void {
    const line = clamp(y, 0, this.page.length - 1);
    this.top = line - ((this.height - 1) >> 1);
    this.moveTo({ x: this.left, y: line });
  }

  private get lastTop(): number {
    return Math.max(0, this.page.length - this.height);
  }
}

/** `times` is the count or 1, and `count` the count or 0. */
const MOTIONS: [keys: string, move: (cursor: CopyCursor, times: number, count: number) => void][] = [
  ['h\b\x7f', (cursor, times) => cursor.by(-times, 0)],
  ['l', (cursor, times) => cursor.by(times, 0)],
  ['j\x0e', (cursor, times) => cursor.by(0, times)],
  ['k\x10', (cursor, times) => cursor.by(0, -times)],
  ['0\x01', (cursor) => cursor.moveTo({ x: cursor.left, y: cursor.at.y })],
  ['^', (cursor) => cursor.toLineStart()],
  ['$', (cursor) => cursor.toLineEnd()],
  ['+', (cursor, times) => cursor.toLineStart(cursor.at.y + times)],
  ['-', (cursor, times) => cursor.toLineStart(cursor.at.y - times)],
  ['|', (cursor, times) => cursor.moveTo({ x: times - 1, y: cursor.at.y })],
  ['H', (cursor) => cursor.toRowInView(0)],
  ['M', (cursor) => cursor.toRowInView(0.5)],
  ['L', (cursor) => cursor.toRowInView(1)],
  ['g', (cursor) => cursor.toPercent(0)],
  ['G', (cursor, _, count) => (count > 0 ? cursor.toLineNumber(count) : cursor.toPercent(100))],
  ['%', (cursor, _, count) => cursor.toPercent(count)],
  ['w', (cursor, times) => cursor.byWords(times, 1, 'start')],
  ['e', (cursor, times) => cursor.byWords(times, 1, 'end')],
  ['E', (cursor, times) => cursor.byWords(times, 1, 'end', true)],
  ['b', (cursor, times) => cursor.byWords(times, -1, 'start')],
  ['B', (cursor, times) => cursor.byWords(times, -1, 'start', true)],
  ['\x05', (cursor, times) => cursor.scroll(times)],
  ['\x19', (cursor, times) => cursor.scroll(-times)],
  ['\x04', (cursor, _, count) => cursor.turn(count || (cursor.screenful + 1) >> 1)],
  ['\x15', (cursor, _, count) => cursor.turn(-(count || (cursor.screenful + 1) >> 1))],
  ['\x06', (cursor, times) => cursor.by(0, times * cursor.screenful)],
  ['\x02', (cursor, times) => cursor.by(0, -times * cursor.screenful)],
];
