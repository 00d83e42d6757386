// The ways in which bytes travel between the daemon and a subprocess, and the bounds on both directions.

import { closeSync } from 'node:fs';
import type { Writable } from 'node:stream';
import type { Line } from '../../../lines/line.ts';
import { Channel } from '../../../os/channel.ts';
import { openPty } from '../../../os/pty.ts';
import { type Size, writeSize } from '../../../os/termios.ts';
import type { Window } from '../../window.ts';
import type { WriteQueue } from '../../write-queue.ts';

/** With this much waiting for a reader, a local program is held. */
const HOLD_BYTES = 256 * 1024;
/** A line that cannot be held loses what comes beyond this. */
export const MAX_BACKLOG_BYTES = 16 * 1024 * 1024;
/** With this much waiting for the line, the source is no longer read. */
const QUEUE_BYTES = 4096;

export interface Sink {
  /** Bytes written and not yet taken. */
  readonly backlog: number;
  write(bytes: Uint8Array): void;
}

/** A pty whose slave is for a subprocess. The slave stays open here too, so the master never reads as hung up. */
export class PtyConduit implements Sink {
  readonly master: number;
  readonly slave: number;
  onData: (bytes: Buffer) => void = () => {};
  onDrained: () => void = () => {};
  private readonly channel: Channel;
  private readonly pauses = new Set<object>();
  private closed = false;

  constructor(size: Size) {
    ({ master: this.master, slave: this.slave } = openPty(size));
    this.channel = new Channel(this.master, {
      data: (bytes) => this.onData(bytes),
      drained: () => this.onDrained(),
      end() {},
    });
  }

  get backlog(): number {
    return this.channel.backlog;
  }

  write(bytes: Uint8Array): void {
    this.channel.write(bytes);
  }

  resize(size: Size): void {
    if (!this.closed) writeSize(this.master, size);
  }

  setPaused(owner: object, paused: boolean): void {
    if (paused) this.pauses.add(owner);
    else this.pauses.delete(owner);
    this.channel.setPaused(this.pauses.size > 0);
  }

  /** Delivers the last of the output first. */
  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.channel.readRemaining();
    this.channel.stop();
    closeSync(this.master);
    closeSync(this.slave);
  }
}

/** A subprocess may close its input at any time; what is written after that is dropped. */
export function pipeSink(pipe: Writable): Sink {
  pipe.on('error', () => {});
  return {
    get backlog() {
      return pipe.writableLength;
    },
    write: (bytes) => void (pipe.writable && pipe.write(Buffer.from(bytes))),
  };
}

/** Carries a line's output to a reader that may be slow. Call `onDrained` as the reader catches up. */
export class FromLine {
  private hasDropped = false;

  constructor(
    private readonly window: Window,
    private readonly sink: Sink,
    private readonly reader: string,
  ) {}

  write(bytes: Uint8Array): void {
    const { window, sink } = this;
    if (sink.backlog < MAX_BACKLOG_BYTES) sink.write(bytes);
    else if (!this.hasDropped) {
      this.hasDropped = true;
      window.session.announce(window, `${this.reader} is not reading; it will miss output of ${window.title}`);
    }
    if (sink.backlog >= HOLD_BYTES && window.line?.kind === 'program') window.setHeld(this, true);
  }

  onDrained(): void {
    if (this.sink.backlog < HOLD_BYTES) this.close();
  }

  close(): void {
    this.window.setHeld(this, false);
  }
}

/** Lets a telnet line edit and translate again, after the bytes that still wait for it. */
export function endTransparency(window: Window, line: Line): void {
  if (window.line !== line || !line.setTransparent) return;
  window.queue?.run(async () => line.setTransparent?.(false)).catch(() => {});
}

/** Carries bytes to a line, past its taps and its linemap, and pauses their source while the line is behind. */
export class ToLine {
  private readonly resume = () => this.setPaused(false);

  constructor(
    private readonly queue: WriteQueue,
    private readonly setPaused: (paused: boolean) => void,
  ) {
    queue.emptyListeners.add(this.resume);
  }

  write(bytes: Uint8Array): void {
    this.queue.push(bytes);
    if (this.queue.length >= QUEUE_BYTES) this.setPaused(true);
  }

  close(): void {
    this.queue.emptyListeners.delete(this.resume);
    this.resume();
  }
}
