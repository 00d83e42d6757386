import { ASSUMED_SETTINGS } from '../../src/lines/settings.ts';
import { UserError } from '../../src/os/errors.ts';

const MAX_BAUD = 4_000_000;

/** A serial port with what a pty lacks: modem lines, breaks and framing. `calls` records all that reaches it, in order. */
export class FakePort {
  kind = 'serial';
  name = 'fake';
  canWait = false;
  unsent = 0;
  port = this;
  calls = [];
  current = { ...ASSUMED_SETTINGS };
  lines = { dtr: true, rts: true, cts: true, dsr: true, cd: false, ri: false };
  counts = { frame: 0, parity: 0, overrun: 0, break: 0 };
  /** While false, a write is taken and then the port pushes back. */
  accepting = true;
  /** How far the divisor misses a speed. */
  baudError = 0;

  start(events) {
    this.events = events;
  }

  say(text) {
    this.events.data(Buffer.from(text, 'latin1'));
  }

  /** Neighbouring writes are joined, since TCP may divide them anywhere. */
  write(bytes) {
    const earlier = typeof this.calls.at(-1) === 'string' ? this.calls.pop() : '';
    this.calls.push(earlier + Buffer.from(bytes).toString('latin1'));
    return this.accepting;
  }

  accept() {
    this.accepting = true;
    this.events.drained();
  }

  settings() {
    return { ...this.current };
  }

  async configure(changes) {
    if (changes.baud > MAX_BAUD) throw new UserError(`fake did not take ${changes.baud} baud`);
    this.calls.push(changes);
    Object.assign(this.current, changes, changes.baud && { baud: changes.baud + this.baudError });
  }

  async modemLines() {
    return { ...this.lines };
  }

  async setModemLines(levels) {
    this.calls.push(levels);
    Object.assign(this.lines, levels);
  }

  async setBreak(on) {
    this.calls.push({ break: on });
  }

  async sendBreak() {
    this.calls.push({ break: 'pulse' });
  }

  async errors() {
    return { ...this.counts };
  }

  async describe() {
    return '';
  }

  async close() {}
  discardOutput() {}
  resize() {}
  setPaused() {}
  setWatched() {}
}
