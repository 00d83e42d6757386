// One real terminal: decides when to paint it, and how much.
//
// Nothing queues here. When there is room, the newest frame is composed and painted; a terminal that is slow or stopped
// just sees fewer frames. On a wire of known speed only about 100 ms of output is in flight, so that a key acts at once.

import type { Encoding } from '../emulator/encodings.ts';
import type { Size } from '../os/termios.ts';
import { Capabilities } from '../terminfo/capabilities.ts';
import type { Entry } from '../terminfo/entry.ts';
import { Frame } from './frame.ts';
import type { PageSequences } from './pages.ts';
import { Painter } from './painter.ts';

/** The way to a terminal: an attached client, or a line that the daemon has opened. */
export interface TerminalPort {
  write(bytes: Uint8Array): void;
  /** Bytes written that are not known to have reached the terminal. The port calls `Terminal.onRoom` as this falls. */
  readonly backlog: number;
  /** Whether the driver takes XON and XOFF from the terminal as flow control. */
  setFlowControl(on: boolean): void;
  /** What to send to the terminal if the daemon vanishes. */
  setLastWords(bytes: Uint8Array): void;
}

export interface TerminalOptions {
  entry: Entry;
  size: Size;
  encoding: Encoding;
  trueColor: boolean;
  /** The speed of the wire; absent for a terminal that has none, or whose speed is not known. */
  baud?: number | undefined;
  /** The line carries seven data bits. */
  sevenBit?: boolean | undefined;
  /** False for a line that has no XON/XOFF, on which every delay is padded. */
  xonXoff?: boolean | undefined;
}

const IN_FLIGHT_MS = 100;
const BITS_PER_CHARACTER = 10;
/** What may be outstanding on a terminal of unknown speed. */
export const UNPACED_BACKLOG = 16 * 1024;
/** During a flood, frames come no faster than this. */
const FRAME_MS = 16;
/** Bounds bells and other bytes that are passed on, for a terminal that has stopped. */
const MAX_PASSED_BACKLOG = 256 * 1024;

export class Terminal {
  caps: Capabilities;
  /** Called when the port's backlog has fallen. */
  readonly roomListeners = new Set<() => void>();
  private painter: Painter;
  private frame: Frame;
  private active = false;
  private held = false;
  private pages: readonly PageSequences[] | undefined;
  private lastBytes = '';
  private stale = false;
  private cancelWakeUp: (() => void) | undefined;
  private lastPaint = -Infinity;
  private expectsEcho = false;
  private wireFreeAt = 0;

  constructor(
    readonly port: TerminalPort,
    public options: Readonly<TerminalOptions>,
    private readonly compose: (frame: Frame) => void,
  ) {
    this.caps = new Capabilities(options.entry, options.baud);
    this.caps.requireUsable();
    this.painter = new Painter(this.caps, options);
    this.frame = new Frame(options.size);
  }

  get size(): Size {
    return this.options.size;
  }

  get hasStatusLine(): boolean {
    return this.painter.hasStatusLine;
  }

  get isActive(): boolean {
    return this.active;
  }

  get isHeld(): boolean {
    return this.held;
  }

  /** A physical terminal, whose XON and XOFF are never typing. */
  get needsFlowControl(): boolean {
    const { baud, xonXoff = true } = this.options;
    return xonXoff && !this.caps.flag('NF') && (baud !== undefined || this.caps.flag('nxon'));
  }

  setFlowControl(on: boolean): void {
    this.port.setFlowControl(this.needsFlowControl || (on && !this.caps.flag('NF')));
  }

  setPages(pages: readonly PageSequences[] | undefined): void {
    this.pages = pages;
    this.painter.setPages(pages);
    this.invalidate();
  }

  /** Sends nothing more until `release`, so that another computer can use the terminal. */
  hold(): void {
    this.interject('');
    this.held = true;
  }

  release(): void {
    this.held = false;
    this.painter.reselect();
    this.invalidate();
  }

  /** Sends bytes between whole sequences, with attributes off. They may move the cursor. */
  interject(bytes: string): void {
    if (this.active) this.send(this.painter.settle() + bytes);
    this.invalidate();
  }

  /** What `stop` sends after it has restored the terminal. */
  setLastBytes(bytes: string): void {
    this.lastBytes = bytes;
  }

  /** The terminal has not taken what it was sent. */
  get isBlocked(): boolean {
    return this.port.backlog >= this.window;
  }

  /** Changes the size, the encoding or the entry, and paints afresh. */
  configure(changes: Partial<TerminalOptions>): void {
    const options = { ...this.options, ...changes };
    const caps = new Capabilities(options.entry, options.baud);
    caps.requireUsable();
    this.options = options;
    this.caps = caps;
    this.painter = new Painter(caps, options);
    this.painter.setPages(this.pages);
    this.frame = new Frame(options.size);
    this.redraw();
  }

  start(): void {
    if (this.active) return;
    this.active = true;
    if (this.needsFlowControl) this.port.setFlowControl(true);
    this.enter(true);
  }

  /** Gives the terminal back as it was found. `start` takes it again. */
  stop(): void {
    if (!this.active) return;
    this.send(this.painter.leave() + this.lastBytes);
    this.port.setLastWords(new Uint8Array());
    this.active = false;
    this.cancelWakeUp?.();
    this.cancelWakeUp = undefined;
  }

  /** Assumes nothing about the terminal: sets it up again and repaints. */
  redraw(): void {
    if (this.active) this.enter(false);
  }

  /** The picture may have changed. */
  invalidate(): void {
    this.stale = true;
    if (this.cancelWakeUp || !this.active) return;
    this.wakeUpIn(this.expectsEcho ? 0 : this.lastPaint + FRAME_MS - performance.now());
  }

  /** The next change is probably the echo of a key, and is painted without gathering. */
  expectEcho(): void {
    this.expectsEcho = true;
  }

  onRoom(): void {
    if (this.stale) this.invalidate();
    for (const listener of this.roomListeners) listener();
  }

  /** False if the terminal has no such bell. Bells are dropped while the wire is busy. */
  bell(visual: boolean): boolean {
    const sequence = visual ? this.caps.get('flash') : (this.caps.get('bel') ?? '\x07');
    if (sequence !== undefined && this.active && this.room > 0) this.send(sequence);
    return sequence !== undefined;
  }

  /** Sends bytes that the painter knows nothing of. They must leave the picture as it is. */
  pass(bytes: Uint8Array): void {
    if (this.active && this.port.backlog < MAX_PASSED_BACKLOG) this.send(Buffer.from(bytes).toString('latin1'));
  }

  private get bytesPerMs(): number {
    return (this.options.baud ?? Infinity) / BITS_PER_CHARACTER / 1000;
  }

  private get window(): number {
    return this.options.baud ? Math.max(8, this.bytesPerMs * IN_FLIGHT_MS) : UNPACED_BACKLOG;
  }

  /** A pty or a network takes bytes faster than the wire behind it, so the clock has a say as well as the backlog. */
  private get room(): number {
    const onWire = this.options.baud ? Math.max(0, this.wireFreeAt - performance.now()) * this.bytesPerMs : 0;
    return this.window - Math.max(onWire, this.port.backlog);
  }

  private enter(first: boolean): void {
    this.send(this.painter.enter(first));
    this.port.setLastWords(Buffer.from(this.painter.leave(), 'latin1'));
    this.invalidate();
  }

  private send(bytes: string): void {
    if (bytes.length === 0) return;
    this.wireFreeAt = Math.max(this.wireFreeAt, performance.now()) + bytes.length / this.bytesPerMs;
    this.port.write(Buffer.from(bytes, 'latin1'));
  }

  private wakeUpIn(milliseconds: number): void {
    if (milliseconds <= 0) {
      const immediate = setImmediate(() => this.paint());
      this.cancelWakeUp = () => clearImmediate(immediate);
    } else {
      const timer = setTimeout(() => this.paint(), milliseconds);
      this.cancelWakeUp = () => clearTimeout(timer);
    }
  }

  private paint(): void {
    this.cancelWakeUp = undefined;
    if (this.isBlocked || this.held) return;
    const { room } = this;
    if (this.options.baud && room < this.window / 2) {
      this.wakeUpIn(Math.max(1, (this.window / 2 - room) / this.bytesPerMs));
      return;
    }
    this.stale = false;
    this.frame.clear();
    this.compose(this.frame);
    const { bytes, complete } = this.painter.paint(this.frame, this.options.baud ? room : Infinity);
    if (bytes.length > 0) {
      this.expectsEcho = false;
      this.lastPaint = performance.now();
    }
    this.send(bytes);
    if (!complete) this.invalidate();
  }
}
