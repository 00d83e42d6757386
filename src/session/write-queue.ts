// Everything on its way to a line, in order: bytes, and actions such as a break. Pacing applies here, so it covers
// every source of input. When the queue is full, new input is refused whole and what is queued stays.

import type { Line } from '../lines/line.ts';
import { UserError } from '../os/errors.ts';

export const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
const MAX_QUEUED_ACTIONS = 256;
/** The most that the line holds beyond our reach. */
const SLICE_BYTES = 16 * 1024;
const CR = 0x0d;
const LF = 0x0a;

export interface Pace {
  charMs: number;
  lineMs: number;
}

type Item = { bytes: Uint8Array; charMs: number } | { run(): Promise<void>; abandon(): void };

export class WriteQueue {
  /** Called each time the queue has emptied, for sources that hold their input back while it is long. */
  readonly emptyListeners = new Set<() => void>();
  private items: Item[] = [];
  private bytes = 0;
  private actions = 0;
  private waitingFor: 'line' | 'timer' | 'action' | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly line: Line,
    private readonly pace: () => Pace,
  ) {}

  get length(): number {
    return this.bytes;
  }

  /** Input is waiting its turn because of a delay. */
  get isPacing(): boolean {
    return this.waitingFor === 'timer' && this.bytes > 0;
  }

  /** `charMs` slows these bytes alone, if it is more than the window's own delay. */
  push(bytes: Uint8Array, charMs = 0): void {
    if (bytes.length === 0 || this.closed) return;
    if (this.bytes + bytes.length > MAX_QUEUED_BYTES) {
      throw new UserError(`${this.line.name} is not taking input: ${this.bytes} bytes are still waiting`);
    }
    this.items.push({ bytes: Buffer.from(bytes), charMs });
    this.bytes += bytes.length;
    this.advance();
  }

  /** Runs `action` after the bytes before it have gone to the line, and holds back those after it until it is done. */
  run(action: (line: Line) => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.actions >= MAX_QUEUED_ACTIONS) throw new UserError(`${this.line.name} has too many requests waiting`);
      const abandon = () => reject(new UserError(`${this.line.name} was closed first`));
      if (this.closed) return abandon();
      this.actions++;
      this.items.push({ run: async () => action(this.line).then(resolve, reject), abandon });
      this.advance();
    });
  }

  /** Drops the waiting bytes, and returns how many there were. Actions keep their turn. */
  discard(): number {
    const dropped = this.bytes;
    this.items = this.items.filter((item) => 'run' in item);
    this.bytes = 0;
    return dropped;
  }

  /** Flow control has stopped the line, and what is queued cannot move. */
  get isStalled(): boolean {
    return this.waitingFor === 'line';
  }

  onDrained(): void {
    if (this.waitingFor === 'line') this.resume();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    for (const item of this.items.splice(0)) if ('run' in item) item.abandon();
    this.bytes = 0;
    for (const listener of this.emptyListeners) listener();
  }

  private resume(): void {
    this.waitingFor = undefined;
    this.advance();
  }

  private advance(): void {
    while (!this.waitingFor && !this.closed) {
      const item = this.items[0];
      if (!item) {
        for (const listener of this.emptyListeners) listener();
        return;
      }
      if ('bytes' in item) {
        this.writeSome(item);
      } else {
        this.items.shift();
        this.actions--;
        this.waitingFor = 'action';
        void item.run().then(() => this.resume());
      }
    }
  }

  private writeSome(item: { bytes: Uint8Array; charMs: number }): void {
    const { lineMs, ...pace } = this.pace();
    const charMs = Math.max(pace.charMs, item.charMs);
    const slice = item.bytes.subarray(0, charMs > 0 ? 1 : SLICE_BYTES);
    const lineEnd = lineMs > 0 ? slice.findIndex((_, i) => endsLine(item.bytes, i)) : -1;
    const piece = lineEnd < 0 ? slice : slice.subarray(0, lineEnd + 1);
    item.bytes = item.bytes.subarray(piece.length);
    this.bytes -= piece.length;
    if (item.bytes.length === 0) this.items.shift();

    const delay = lineEnd < 0 ? charMs : Math.max(charMs, lineMs);
    if (!this.line.write(piece)) this.waitingFor = 'line';
    else if (delay > 0) {
      this.waitingFor = 'timer';
      this.timer = setTimeout(() => this.resume(), delay);
    }
  }
}

function endsLine(bytes: Uint8Array, index: number): boolean {
  return bytes[index] === LF || (bytes[index] === CR && bytes[index + 1] !== LF);
}
