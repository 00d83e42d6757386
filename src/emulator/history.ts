// Scrollback, packed end to end in one buffer. Nothing is allocated until a row scrolls off.
//
// A row is a flag byte and then its cells. Printable ASCII is one byte a cell; the tags below introduce the rest.

import { ATTR_MASK, CODE_MASK, COLOR_VALUE_MASK, DEFAULT_COLOR, PALETTE, WIDE, WIDE_TAIL } from './cell.ts';
import type { Row } from './row.ts';

enum Tag {
  /** Three bytes: a code point. */
  Narrow = 1,
  Wide,
  /** Three bytes: a mark for the cell before. */
  Mark,
  /** Two bytes: the attributes from here on. */
  Attrs,
  /** A colour's kind, then no, one or three bytes for its value. */
  Foreground,
  Background,
}

const ATTR_SHIFT = 21;
/** A cell with a new style and the most marks that a row keeps. */
const MAX_CELL_BYTES = 3 + 5 + 5 + 4 + 17 * 4;
/** Bounds a window whose every cell has its own colour. The oldest rows go first. */
const MAX_BYTES = 256 * 1024 * 1024;
const GROWTH = 1.4;
/** Sliding to the front pays only if it frees this share of the buffer. */
const MIN_FREED = 0.2;

export class History {
  private bytes = new Uint8Array(0);
  /** Row i lies between starts[first + i] and starts[first + i + 1]. */
  private starts = new Int32Array(1);
  private first = 0;
  private count = 0;
  private dropped = 0;

  constructor(private capacity: number) {}

  get length(): number {
    return this.count;
  }

  /** Rows that have left at the old end, which turns an index into a position that stays put. */
  get origin(): number {
    return this.dropped;
  }

  get limit(): number {
    return this.capacity;
  }

  set limit(rows: number) {
    this.capacity = rows;
    this.dropOldest(Math.max(0, this.count - rows));
    if (this.count === 0) this.clear();
  }

  clear(): void {
    this.dropOldest(this.count);
    this.bytes = new Uint8Array(0);
    this.starts = new Int32Array(1);
    this.first = 0;
  }

  push(row: Row): void {
    if (this.capacity === 0) return;
    if (this.count === this.capacity) this.dropOldest(1);
    const worstCase = 1 + row.used * MAX_CELL_BYTES;
    let last = this.first + this.count;
    if (last + 2 > this.starts.length || this.starts[last]! + worstCase > this.bytes.length) {
      this.makeRoom(worstCase);
      last = this.count;
    }
    this.starts[last + 1] = pack(row, this.bytes, this.starts[last]!);
    this.count++;
  }

  /** Unpacks row `index`, 0 being the oldest, into `row`. Cells past its width are left out. */
  read(index: number, row: Row): Row {
    unpack(this.bytes, this.starts[this.first + index]!, this.starts[this.first + index + 1]!, row);
    return row;
  }

  /** Takes the newest row back. */
  pop(row: Row): Row {
    return this.read(--this.count, row);
  }

  private dropOldest(rows: number): void {
    this.first += rows;
    this.count -= rows;
    this.dropped += rows;
  }

  /** Slides the live rows to the front, into larger arrays if they would still be nearly full. */
  private makeRoom(needed: number): void {
    const end = this.starts[this.first + this.count]!;
    while (end - this.starts[this.first]! > MAX_BYTES / GROWTH) this.dropOldest(1);
    const base = this.starts[this.first]!;

    const wantedBytes = end - base + needed;
    if (wantedBytes > this.bytes.length * (1 - MIN_FREED)) {
      const larger = new Uint8Array(Math.ceil(wantedBytes * GROWTH));
      larger.set(this.bytes.subarray(base, end));
      this.bytes = larger;
    } else {
      this.bytes.copyWithin(0, base, end);
    }

    const old = this.starts;
    const wantedStarts = this.count + 16;
    if (wantedStarts > old.length * (1 - MIN_FREED)) this.starts = new Int32Array(Math.ceil(wantedStarts * GROWTH));
    for (let i = 0; i <= this.count; i++) this.starts[i] = old[this.first + i]! - base;
    this.first = 0;
  }
}

/** Returns the offset after the packed row. */
function pack(row: Row, bytes: Uint8Array, start: number): number {
  const { cells, colors, colored, marks, used } = row;
  let at = start;
  let x = 0;
  bytes[at++] = row.wrapped ? 1 : 0;
  if (!colored && !marks) {
    for (; x < used; x++) {
      const cell = cells[x]!;
      if (cell >= 0x80) break;
      bytes[at++] = cell;
    }
  }

  let attrs = 0;
  let fg = DEFAULT_COLOR;
  let bg = DEFAULT_COLOR;
  for (; x < used; x++) {
    const cell = cells[x]!;
    const code = cell & CODE_MASK;
    if (code === WIDE_TAIL) continue;
    if ((cell & ATTR_MASK) !== attrs) {
      attrs = cell & ATTR_MASK;
      bytes[at++] = Tag.Attrs;
      bytes[at++] = attrs >> ATTR_SHIFT;
      bytes[at++] = attrs >> (ATTR_SHIFT + 8);
    }
    if (colored) {
      if (colors[2 * x] !== fg) {
        fg = colors[2 * x]!;
        at = packColor(bytes, at, Tag.Foreground, fg);
      }
      if (colors[2 * x + 1] !== bg) {
        bg = colors[2 * x + 1]!;
        at = packColor(bytes, at, Tag.Background, bg);
      }
    }
    if (code < 0x80) bytes[at++] = code;
    else at = packTriple(bytes, at, cell & WIDE ? Tag.Wide : Tag.Narrow, code);
    if (marks?.[x]) for (const mark of marks[x]!) at = packTriple(bytes, at, Tag.Mark, mark.codePointAt(0)!);
  }
  return at;
}

function packTriple(bytes: Uint8Array, at: number, lead: number, value: number): number {
  bytes[at] = lead;
  bytes[at + 1] = value;
  bytes[at + 2] = value >> 8;
  bytes[at + 3] = value >> 16;
  return at + 4;
}

function packColor(bytes: Uint8Array, at: number, tag: Tag, color: number): number {
  bytes[at] = tag;
  packTriple(bytes, at + 1, color >> 24, color);
  return at + 2 + colorValueBytes(color);
}

function colorValueBytes(color: number): number {
  return color === DEFAULT_COLOR ? 0 : (color & ~COLOR_VALUE_MASK) === PALETTE ? 1 : 3;
}

function unpack(bytes: Uint8Array, start: number, end: number, row: Row): void {
  row.clear();
  row.wrapped = bytes[start] === 1;
  let at = start + 1;
  const take = (count: number) => {
    let value = 0;
    for (let i = 0; i < count; i++) value |= bytes[at++]! << (8 * i);
    return value;
  };
  const takeColor = () => {
    const kind = take(1) << 24;
    return kind | take(colorValueBytes(kind));
  };

  let attrs = 0;
  let fg = DEFAULT_COLOR;
  let bg = DEFAULT_COLOR;
  for (let x = 0; at < end; ) {
    const tag = bytes[at++]!;
    if (tag === Tag.Attrs) attrs = take(2) << ATTR_SHIFT;
    else if (tag === Tag.Foreground) fg = takeColor();
    else if (tag === Tag.Background) bg = takeColor();
    else if (tag === Tag.Mark) row.addMark(x - 1, take(3));
    else if (x + (tag === Tag.Wide ? 2 : 1) > row.width) return;
    else if (tag === Tag.Wide) {
      row.set(x++, take(3) | attrs | WIDE, fg, bg);
      row.set(x++, WIDE_TAIL | attrs, fg, bg);
    } else row.set(x++, (tag === Tag.Narrow ? take(3) : tag) | attrs, fg, bg);
  }
}
