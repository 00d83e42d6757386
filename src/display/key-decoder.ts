// Cuts a terminal's input into known sequences, mouse reports and plain bytes. Strings hold one byte per character.
//
// Input that could still become a sequence waits for its next byte. When the wait runs out, or the next byte does not
// fit, the longest whole sequence is taken, or else one plain byte, and the rest is read again. Nothing is dropped.

import { type MouseEvent, parseMouse } from './mouse.ts';

export interface KeySink {
  /** The sequences to look for. It is asked again after each event, since a key can change the bindings. */
  sequences(): SequenceSet;
  wantsMouse(): boolean;
  plain(bytes: string): void;
  sequence(bytes: string): void;
  mouse(event: MouseEvent): void;
}

export class SequenceSet {
  private readonly whole = new Set<string>();
  /** How long to wait after each proper prefix. */
  private readonly waits = new Map<string, number>();
  private readonly firstBytes = new Set<string>();

  /** `waitMs` is the time allowed between two of its bytes, and may be infinite. */
  add(sequence: string, waitMs: number): void {
    this.whole.add(sequence);
    this.firstBytes.add(sequence[0]!);
    for (let length = 1; length < sequence.length; length++) {
      const prefix = sequence.slice(0, length);
      this.waits.set(prefix, Math.max(waitMs, this.waits.get(prefix) ?? 0));
    }
  }

  mayStartWith(byte: string): boolean {
    return this.firstBytes.has(byte);
  }

  /** The longest sequence at the start of `input`, and the wait if all of `input` is the start of a longer one. */
  match(input: string): { length: number; waitMs: number | undefined } {
    let length = 0;
    for (let end = 1; end <= input.length; end++) {
      const prefix = input.slice(0, end);
      if (this.whole.has(prefix)) length = end;
      if (!this.waits.has(prefix)) return { length, waitMs: undefined };
    }
    return { length, waitMs: this.waits.get(input) };
  }
}

const MOUSE_WAIT_MS = 300;

export class KeyDecoder {
  private pending = '';
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly sink: KeySink) {}

  feed(bytes: string): void {
    this.pending += bytes;
    this.decode(false);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.pending = '';
  }

  private decode(timedOut: boolean): void {
    clearTimeout(this.timer);
    for (let mayWait = !timedOut; this.pending.length > 0; mayWait = true) {
      const sequences = this.sink.sequences();
      const mouse = this.sink.wantsMouse() ? parseMouse(this.pending) : undefined;
      const match = sequences.match(this.pending);
      const waitMs = match.waitMs ?? (mouse === 'partial' ? MOUSE_WAIT_MS : undefined);
      if (waitMs !== undefined && mayWait) {
        if (waitMs !== Infinity) this.timer = setTimeout(() => this.decode(true), waitMs);
        return;
      }
      if (typeof mouse === 'object') {
        this.take(mouse.length);
        this.sink.mouse(mouse.event);
      } else if (match.length > 0) {
        this.sink.sequence(this.take(match.length));
      } else {
        let end = 1;
        while (end < this.pending.length && !sequences.mayStartWith(this.pending[end]!)) end++;
        this.sink.plain(this.take(end));
      }
    }
  }

  private take(length: number): string {
    const taken = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    return taken;
  }
}
