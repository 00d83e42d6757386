// The cable to a simulator and the input buffer at its end, on a clock that the caller moves.
//
// A byte takes ten bit times. The terminal works through its buffer, stalling on slow operations; it sends XOFF when
// the buffer is half full and XON when that has drained. A byte that finds the buffer full is a fault.

import { TerminalFault } from './simulator.ts';

/** What a UART still sends after XOFF: its transmit FIFO. */
const FIFO_BYTES = 16;

export class Wire {
  now = 0;
  /** What the host has written and the wire has not carried, one byte per character. */
  queue = '';
  /** Whether the host's driver obeys XOFF. */
  hostObeys = true;
  /** How often the terminal has sent XOFF. */
  xoffs = 0;
  /** Called with XON or XOFF as the terminal sends it. */
  onFlow = () => {};
  buffer = [];
  busyUntil = 0;
  nextByteAt = 0;
  isFull = false;
  isHeld = false;
  isStopped = false;
  fifo = 0;

  /** Without `xonXoff`, the terminal is set up for no handshake and depends on padding. */
  constructor(simulator, { baud = 9600, xonXoff = true } = {}) {
    this.simulator = simulator;
    this.byteMs = 10_000 / baud;
    this.xonXoff = xonXoff;
  }

  get isIdle() {
    return this.queue === '' && this.buffer.length === 0;
  }

  write(bytes) {
    if (this.queue === '') this.nextByteAt = Math.max(this.nextByteAt, this.now + this.byteMs);
    this.queue += typeof bytes === 'string' ? bytes : Buffer.from(bytes).toString('latin1');
  }

  /** The Hold Screen key. */
  hold(on) {
    this.isHeld = on;
    this.signal();
  }

  advance(milliseconds) {
    const end = this.now + milliseconds;
    for (; this.nextByteAt <= end && !this.isIdle; this.nextByteAt += this.byteMs) {
      this.now = this.nextByteAt;
      this.carryByte();
      this.work();
    }
    this.now = end;
  }

  carryByte() {
    if (this.queue === '' || (this.isStopped && this.hostObeys && this.fifo-- <= 0)) return;
    const byte = this.queue[0];
    this.queue = this.queue.slice(1);
    // Padding is dropped as it arrives, and takes no room.
    if (byte === '\0') this.simulator.take(byte);
    else if (this.buffer.length < this.simulator.bufferSize) this.buffer.push(byte);
    else this.simulator.fault ??= new TerminalFault('the input buffer overflowed');
  }

  work() {
    while (this.buffer.length > 0 && this.busyUntil <= this.now) {
      this.simulator.take(this.buffer.shift());
      this.busyUntil = this.now + this.simulator.busyMs;
    }
    this.isFull = this.buffer.length >= this.simulator.bufferSize / (this.isFull ? 4 : 2);
    this.signal();
  }

  signal() {
    const stop = this.xonXoff && (this.isFull || this.isHeld);
    if (stop === this.isStopped) return;
    this.isStopped = stop;
    this.fifo = FIFO_BYTES;
    this.xoffs += Number(stop);
    this.onFlow(stop ? '\x13' : '\x11');
  }
}
