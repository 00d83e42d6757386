// Brings the glass in line with a frame, in as few bytes as it can find. It does no I/O: its output is a string of one
// byte per character, and after each whole sequence the glass is exact, so a paint can stop anywhere.

import { ATTR_MASK, CODE_MASK, PLAIN, WIDE } from '../emulator/cell.ts';
import type { Encoding } from '../emulator/encodings.ts';
import type { Row } from '../emulator/row.ts';
import type { Size } from '../os/termios.ts';
import type { Capabilities } from '../terminfo/capabilities.ts';
import type { CursorShape, Frame } from './frame.ts';
import { extent, Glass, UNKNOWN } from './glass.ts';
import { Glyphs } from './glyphs.ts';
import { chain, cheapest, motion, repeated } from './motion.ts';
import { PageMemory, type PageSequences } from './pages.ts';
import { type Pen, Renditions } from './renditions.ts';
import { findScroll, repaintCost, type Scroll } from './scrolls.ts';

export interface PainterOptions {
  size: Size;
  encoding: Encoding;
  trueColor: boolean;
}

const PLAIN_PEN: Pen = { ...PLAIN, drawing: false };
const CURSOR_SHAPES = { hidden: 'civis', normal: 'cnorm', veryVisible: 'cvvis' } as const;
const MAX_SCROLLS_PER_FRAME = 4;

export class Painter {
  private glass: Glass;
  private memory: PageMemory | undefined;
  private readonly renditions: Renditions;
  private readonly glyphs: Glyphs;
  private output = '';
  private pen = PLAIN_PEN;
  private shape: CursorShape = 'normal';
  private status = '';
  private readonly privateModes = new Set<number>();
  /** Where the next paint starts, so that a flood cannot keep the budget from the lower rows. */
  private nextRow = 0;

  constructor(
    private readonly caps: Capabilities,
    private readonly options: PainterOptions,
  ) {
    this.glass = new Glass(options.size);
    this.renditions = new Renditions(caps, options.trueColor);
    this.glyphs = new Glyphs(caps, options.encoding);
  }

  get hasStatusLine(): boolean {
    return this.caps.flag('hs') && this.caps.has('tsl') && this.caps.has('fsl');
  }

  get colors(): number {
    return this.renditions.colors;
  }

  setPages(pages: readonly PageSequences[] | undefined): void {
    this.memory = pages?.length ? new PageMemory(pages, this.options.size) : undefined;
    this.glass.isKnown = false;
  }

  reselect(): void {
    this.memory?.deselect();
  }

  settle(): string {
    this.output = '';
    this.setPen(PLAIN_PEN);
    this.glass.x = this.glass.y = UNKNOWN;
    return this.output;
  }

  /** Sets the terminal up. `first` is false when it is done again, to a terminal that may have been reset. */
  enter(first: boolean): string {
    this.glass = new Glass(this.options.size);
    this.memory?.forget();
    this.pen = PLAIN_PEN;
    this.shape = 'normal';
    this.status = '';
    this.privateModes.clear();
    return (
      this.sequences('is2', first ? 'smcup' : '', 'smkx', 'enacs', 'smam', 'rmir', 'rmacs', 'sgr0', 'cnorm') +
      this.wholeRegion()
    );
  }

  /** Undoes all that painting can change. It depends on no state, so a client can keep it in case the daemon dies. */
  leave(): string {
    const modes = this.isXtermLike ? '\x1b[?9;1000;1002;1003;1006;2004l' : '';
    const toBottom = this.wholeRegion() + this.caps.get('cup', this.options.size.rows - 1, 0);
    return (
      this.sequences('rmir', 'rmacs', 'sgr0', 'cnorm', 'rmkx', this.hasStatusLine ? 'dsl' : '') +
      modes +
      toBottom +
      (this.caps.get('rmcup') ?? '\r\n')
    );
  }

  /** Stops soon after `budget` bytes. The frame's rows are changed into what the terminal can show. */
  paint(frame: Frame, budget = Infinity): { bytes: string; complete: boolean } {
    this.output = '';
    for (const row of frame.rows) this.degrade(row);
    const turn = this.memory?.turnTo(frame.subject);
    if (turn) {
      this.setPen(PLAIN_PEN);
      this.output += turn.bytes;
      this.glass = turn.glass;
    }
    this.syncModes(frame);
    if (this.glass.isKnown) this.scrollWhereItPays(frame.rows, budget);
    this.clearIfItPays(frame.rows);
    const complete = this.paintRows(frame.rows, budget);
    if (complete) {
      this.syncStatus(frame.status);
      if (frame.cursor.shape !== 'hidden' || !this.caps.has('civis')) this.moveTo(frame.cursor.x, frame.cursor.y);
      this.setShape(frame.cursor.shape);
    }
    return { bytes: this.output, complete };
  }

  private get isXtermLike(): boolean {
    return this.caps.has('kmous') || this.caps.flag('XT');
  }

  private sequences(...names: string[]): string {
    return names.map((name) => this.caps.get(name) ?? '').join('');
  }

  private wholeRegion(): string {
    return this.caps.get('csr', 0, this.options.size.rows - 1) ?? '';
  }

  private degrade(row: Row): void {
    for (let x = 0; x < row.used; x++) {
      if (row.cells[x]! & ATTR_MASK || row.colors[2 * x] || row.colors[2 * x + 1])
        row.restyle(x, this.renditions.degrade(row.styleAt(x)));
    }
  }

  private syncModes({ mouse, bracketedPaste, reverseVideo }: Frame): void {
    if (!this.isXtermLike) return;
    const wanted = [mouse, mouse && 1006, bracketedPaste && 2004, reverseVideo && 5].filter((mode): mode is number =>
      Boolean(mode),
    );
    for (const mode of this.privateModes)
      if (!wanted.includes(mode) && this.privateModes.delete(mode)) this.output += `\x1b[?${mode}l`;
    for (const mode of wanted)
      if (!this.privateModes.has(mode) && this.privateModes.add(mode)) this.output += `\x1b[?${mode}h`;
  }

  private syncStatus(status: string): void {
    if (status === this.status || !this.hasStatusLine) return;
    this.status = status;
    this.setPen(PLAIN_PEN);
    const glyphs = [...status]
      .slice(0, this.caps.number('wsl') ?? this.options.size.cols)
      .map((character) => this.glyphs.of(character, 1));
    const text = glyphs.map(({ bytes, drawing }) => (drawing ? '+' : bytes)).join('');
    this.output += (status ? undefined : this.caps.get('dsl')) ?? this.caps.get('tsl', 0) + text + this.caps.get('fsl');
  }

  private setShape(shape: CursorShape): void {
    if (shape === this.shape) return;
    if (this.shape === 'veryVisible' || !this.caps.has(CURSOR_SHAPES[shape])) this.output += this.sequences('cnorm');
    this.output += this.sequences(CURSOR_SHAPES[shape]);
    this.shape = shape;
  }

  private setPen(pen: Pen): void {
    const old = this.pen;
    if (pen.attrs === old.attrs && pen.fg === old.fg && pen.bg === old.bg && pen.drawing === old.drawing) return;
    this.output += this.renditions.change(old, pen);
    this.pen = pen;
  }

  private moveTo(x: number, y: number): void {
    const { glass } = this;
    if (glass.x === x && glass.y === y) return;
    if (this.pen.attrs && !this.caps.flag('msgr')) this.setPen(PLAIN_PEN);
    const move = motion(this.caps, glass, x, y);
    const isShortGap = glass.y === y && glass.x !== UNKNOWN && x > glass.x && x - glass.x < move.length;
    this.output += (isShortGap ? this.retyping(glass.rows[y]!, glass.x, x) : undefined) ?? move;
    glass.x = x;
    glass.y = y;
  }

  /** The text that is already between two columns, if it can be sent again with the present pen. */
  private retyping(row: Row, from: number, to: number): string | undefined {
    const { attrs, fg, bg, drawing } = this.pen;
    for (let x = from; x < to; x++) {
      const code = row.cells[x]! ^ attrs;
      if (
        drawing ||
        code < 0x20 ||
        code > 0x7e ||
        row.colors[2 * x] !== fg ||
        row.colors[2 * x + 1] !== bg ||
        row.marks?.[x]
      )
        return undefined;
    }
    return row.text(from, to);
  }

  private clearIfItPays(wanted: Row[]): void {
    const { glass } = this;
    const clear = this.caps.get('clear')!;
    const saving = wanted.reduce(
      (sum, row, y) => sum + repaintCost(glass.rows[y], row) - repaintCost(undefined, row),
      0,
    );
    if (glass.isKnown && saving <= clear.length) return;
    this.setPen(PLAIN_PEN);
    this.output += clear;
    for (const row of glass.rows) row.clear();
    glass.isKnown = true;
    glass.x = glass.y = this.nextRow = 0;
  }

  private scrollWhereItPays(wanted: Row[], budget: number): void {
    for (let done = 0; done < MAX_SCROLLS_PER_FRAME && this.output.length < budget; done++) {
      const scroll = findScroll(this.glass.rows, wanted, (candidate) => this.planScroll(candidate)?.cost ?? Infinity);
      if (!scroll) return;
      if (this.planScroll(scroll)!.byIndex) this.scrollByIndex(scroll, wanted, budget);
      else this.scrollByLines(scroll);
    }
  }

  private planScroll({ top, bottom, count }: Scroll): { cost: number; byIndex: boolean } | undefined {
    const { caps, glass } = this;
    const lines = Math.abs(count);
    const region = top === glass.top && bottom === glass.bottom ? '' : caps.get('csr', top, bottom);
    const byIndex = chain(region, caps.get(count > 0 ? 'ind' : 'ri')?.repeat(lines));
    const address = caps.get('cup', bottom, 0);
    const edits = [repeated(caps, 'dl1', 'dl', lines), repeated(caps, 'il1', 'il', lines)];
    const byLines = chain(address, address, ...edits);
    const best = cheapest(byIndex, byLines);
    return best === undefined ? undefined : { cost: best.length, byIndex: best === byIndex };
  }

  private setRegion(top: number, bottom: number): void {
    const { glass } = this;
    if (top === glass.top && bottom === glass.bottom) return;
    this.output += this.caps.get('csr', top, bottom);
    Object.assign(glass, { top, bottom, x: UNKNOWN, y: UNKNOWN });
  }

  /** Paints each row while it is at the edge, as the program did, which needs no motion but the scroll itself. */
  private scrollByIndex({ top, bottom, count }: Scroll, wanted: Row[], budget: number): void {
    const step = Math.sign(count);
    const edge = count > 0 ? bottom : top;
    this.setRegion(top, bottom);
    for (let left = count; left !== 0 && this.output.length < budget; left -= step) {
      if (!this.paintRow(edge, wanted[edge - left]!, budget)) return;
      this.setPen(PLAIN_PEN);
      this.moveTo(0, edge);
      this.output += this.caps.get(count > 0 ? 'ind' : 'ri');
      this.glass.scroll(top, bottom, step);
    }
  }

  /** Deletes before it inserts, so that nothing is pushed off the screen, which an IBM 3151 may refuse to do. */
  private scrollByLines({ top, bottom, count }: Scroll): void {
    const lines = Math.abs(count);
    const last = this.options.size.rows - 1;
    const [deleteAt, insertAt] = count > 0 ? [top, bottom + 1 - lines] : [bottom + 1 - lines, top];
    this.setRegion(0, last);
    this.setPen(PLAIN_PEN);
    this.moveTo(0, deleteAt);
    this.output += repeated(this.caps, 'dl1', 'dl', lines);
    if (count < 0 || bottom < last) {
      this.moveTo(0, insertAt);
      this.output += repeated(this.caps, 'il1', 'il', lines);
    }
    this.glass.scroll(top, bottom, count);
  }

  private paintRows(wanted: Row[], budget: number): boolean {
    for (let done = 0; done < wanted.length; done++) {
      const y = (this.nextRow + done) % wanted.length;
      if (this.paintRow(y, wanted[y]!, budget)) continue;
      this.nextRow = y;
      return false;
    }
    this.nextRow = 0;
    return true;
  }

  /** A row once begun is finished. False if the budget was spent before it. */
  private paintRow(y: number, wanted: Row, budget: number): boolean {
    const shown = this.glass.rows[y]!;
    const wantedEnd = extent(wanted);
    const shownEnd = extent(shown);
    const erase = this.caps.get('el');
    const erasesRest = erase !== undefined && shownEnd - wantedEnd >= erase.length;
    const end = erasesRest ? wantedEnd : Math.max(wantedEnd, shownEnd);

    let x = 0;
    while (x < end && shown.sameCell(x, wanted)) x++;
    if (x === end && !erasesRest) return true;
    if (this.output.length >= budget) return false;

    for (; x < end; x++) if (!shown.sameCell(x, wanted) && !wanted.isTail(x)) this.paintCell(x, y, wanted);
    if (erasesRest) this.eraseRest(wantedEnd, y);
    return true;
  }

  private eraseRest(x: number, y: number): void {
    this.setPen(PLAIN_PEN);
    this.moveTo(x, y);
    this.output += this.caps.get('el');
    this.glass.rows[y]!.erase(x, this.options.size.cols);
  }

  private paintCell(x: number, y: number, wanted: Row): void {
    const { caps, glass } = this;
    const { cols, rows } = this.options.size;
    const width = wanted.cells[x]! & WIDE ? 2 : 1;
    const wrapsAtOnce = caps.flag('am') && !caps.flag('xenl');
    const wouldScroll = x + width === cols && wrapsAtOnce && (y === rows - 1 || y === glass.bottom);
    this.moveTo(wouldScroll && !caps.has('rmam') ? x - 1 : x, y);

    if (!wouldScroll) this.put(x, wanted);
    else if (caps.has('rmam')) this.around('rmam', 'smam', () => this.put(x, wanted));
    else this.pushIntoLastCell(x, y, wanted);
    glass.rows[y]!.copyFrom(wanted, x, x, width);

    if (wouldScroll) glass.x = glass.y = UNKNOWN;
    else if (x + width < cols) glass.x = x + width;
    else if (wrapsAtOnce) Object.assign(glass, { x: 0, y: y + 1 });
    else Object.assign(glass, { x: UNKNOWN, y: caps.flag('am') ? UNKNOWN : y });
  }

  /** Writes the last cell one place early, then inserts its neighbour before it. */
  private pushIntoLastCell(x: number, y: number, wanted: Row): void {
    const { caps } = this;
    if (!(caps.has('smir') || caps.has('ich1')) || wanted.cells[x]! & WIDE || wanted.isTail(x - 1)) return;
    this.put(x, wanted);
    this.glass.x = x;
    this.moveTo(x - 1, y);
    if (caps.has('smir')) this.around('smir', 'rmir', () => this.put(x - 1, wanted));
    else this.around('ich1', '', () => this.put(x - 1, wanted));
  }

  private around(before: string, after: string, draw: () => void): void {
    this.output += this.sequences(before);
    draw();
    this.output += this.sequences(after);
  }

  private put(x: number, row: Row): void {
    const cell = row.cells[x]!;
    const isAscii = (cell & CODE_MASK) < 0x7f && !row.marks?.[x];
    const glyph = isAscii ? undefined : this.glyphs.of(row.charAt(x), cell & WIDE ? 2 : 1);
    this.setPen({
      attrs: cell & ATTR_MASK,
      fg: row.colors[2 * x]!,
      bg: row.colors[2 * x + 1]!,
      drawing: glyph?.drawing ?? false,
    });
    this.output += glyph?.bytes ?? String.fromCharCode(cell & CODE_MASK);
  }
}
