// A serial line. Whatever can wait on the device runs off the event loop, one request at a time, so that the
// descriptor is never closed under a request.

import { setTimeout as sleep } from 'node:timers/promises';
import { addon, C, ioctlInThread } from '../os/addon.ts';
import { Channel } from '../os/channel.ts';
import { describeError, errorCode, failedTo, UserError } from '../os/errors.ts';
import { isPty, outputQueued, Termios } from '../os/termios.ts';
import type { BreakType, Line, LineEvents, ModemLines, PortControl, UartErrors } from './line.ts';
import { describePort } from './port-info.ts';
import { SerialDevice } from './serial-device.ts';
import { refusals, settingsOf, withSettings } from './serial-termios.ts';
import { type LineSettings, OPENING_SETTINGS } from './settings.ts';

const DRAIN_POLL_MS = 10;
/** Output that has not moved for this long is stopped by flow control. */
const STALL_MS = 1000;
const MAX_CLOSING_DRAIN_MS = 2000;
const DTR_DROP_MS = 1000;
const CARRIER_POLL_MS = 200;

export class SerialLine implements Line, PortControl {
  readonly kind = 'serial';
  readonly canWait = false;
  readonly port: PortControl = this;
  private channel: Channel | undefined;
  private events: LineEvents | undefined;
  private requests: Promise<unknown> = Promise.resolve();
  private readonly closing = new AbortController();
  private readonly onPty: boolean;
  /** As last read, which is all that remains of them after a hang-up. */
  private termios: Termios;
  /** A pty drops the character size and parity, so they are remembered for it. */
  private ptyFraming: Partial<LineSettings> = {};
  private watched = true;
  private paused = false;
  private breaking = false;
  private carrier: boolean | undefined;
  private carrierTimer: NodeJS.Timeout | undefined;
  /** Written while the device was being reopened. */
  private readonly held: Uint8Array[] = [];

  private constructor(
    readonly name: string,
    private readonly lockFolder: string,
    private device: SerialDevice | undefined,
  ) {
    this.termios = Termios.read(this.fd);
    this.onPty = isPty(this.fd);
  }

  static async open(path: string, flags: Partial<LineSettings>, lockFolder: string): Promise<SerialLine> {
    const device = await SerialDevice.open(path, lockFolder);
    try {
      const line = new SerialLine(path, lockFolder, device);
      await line.apply(line.termios.clone().makeRaw().set('cflag', C.CREAD, true), { ...OPENING_SETTINGS, ...flags });
      return line;
    } catch (error) {
      await device.close();
      return failedTo(`set up ${path}`)(error);
    }
  }

  get fd(): number {
    if (!this.device) throw new UserError(`${this.name} is closed`);
    return this.device.fd;
  }

  get unsent(): number {
    return this.channel ? this.channel.backlog + outputQueued(this.fd) : 0;
  }

  start(events: LineEvents): void {
    this.events = events;
    this.listen();
    this.watchCarrier();
  }

  write(bytes: Uint8Array): boolean {
    if (this.channel) return this.channel.write(bytes);
    this.held.push(Buffer.from(bytes));
    return false;
  }

  discardOutput(): void {
    this.channel?.discard();
    this.request('flush', () => ioctlInThread(this.fd, 'TCFLSH', C.TCOFLUSH)).catch(() => {});
  }

  /** A serial line carries no size. */
  resize(): void {}

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.channel?.setPaused(paused);
  }

  setWatched(watched: boolean): void {
    this.watched = watched;
    this.channel?.setPatient(!watched);
  }

  describe(): Promise<string> {
    return describePort(this);
  }

  settings(): LineSettings {
    try {
      this.termios = Termios.read(this.fd);
    } catch {
      // The device has gone; the last reading stands.
    }
    return { ...settingsOf(this.termios), ...this.ptyFraming };
  }

  async configure(changes: Partial<LineSettings>): Promise<void> {
    await this.drain();
    await this.request('set up', () => this.apply(Termios.read(this.fd), changes));
    this.watchCarrier();
  }

  async modemLines(): Promise<ModemLines | undefined> {
    const bits = (await this.query('TIOCMGET', 1))?.[0];
    if (bits === undefined) return undefined;
    const has = (bit: number) => (bits & bit) !== 0;
    const { TIOCM_RTS, TIOCM_CTS, TIOCM_DTR, TIOCM_DSR, TIOCM_CD, TIOCM_RI } = C;
    return {
      rts: has(TIOCM_RTS),
      cts: has(TIOCM_CTS),
      dtr: has(TIOCM_DTR),
      dsr: has(TIOCM_DSR),
      cd: has(TIOCM_CD),
      ri: has(TIOCM_RI),
    };
  }

  async errors(): Promise<UartErrors | undefined> {
    // The order of struct serial_icounter_struct.
    const [, , , , , , frame = 0, overrun = 0, parity = 0, breaks, bufferOverrun = 0] =
      (await this.query('TIOCGICOUNT', 20)) ?? [];
    return breaks === undefined ? undefined : { frame, parity, overrun: overrun + bufferOverrun, break: breaks };
  }

  setModemLines(levels: { dtr?: boolean; rts?: boolean }): Promise<void> {
    return this.request('set the modem lines of', () => this.moveModemLines(levels));
  }

  async setBreak(on: boolean): Promise<void> {
    if (on) await this.drainBeforeBreak();
    await this.request('send a break on', () => ioctlInThread(this.fd, on ? 'TIOCSBRK' : 'TIOCCBRK'));
    this.breaking = on;
  }

  /** TIOCSBRK is timed here. The other two are timed by the driver: in tenths of a second, or in whole quarters. */
  async sendBreak(milliseconds: number, type: BreakType): Promise<void> {
    if (type === 'TIOCSBRK') {
      await this.setBreak(true);
      await sleep(milliseconds, undefined, { signal: this.closing.signal }).catch(() => {});
      if (!this.closing.signal.aborted) await this.setBreak(false);
      return;
    }
    await this.drainBeforeBreak();
    await this.request('send a break on', async () => {
      if (type === 'tcsendbreak' && milliseconds > 250)
        return ioctlInThread(this.fd, 'TCSBRKP', Math.round(milliseconds / 100));
      for (let left = milliseconds; left > 0 && !this.closing.signal.aborted; left -= 250)
        await ioctlInThread(this.fd, 'TCSBRK');
    });
  }

  async reopen(): Promise<void> {
    await this.drain();
    await this.request('reopen', async () => {
      this.settings();
      if (!this.onPty) await this.moveModemLines({ dtr: false });
      await sleep(DTR_DROP_MS);
      await this.replaceDevice();
      if (!this.onPty) await this.moveModemLines({ dtr: true });
    });
  }

  async close(): Promise<void> {
    if (this.closing.signal.aborted) return void (await this.requests);
    this.events = undefined;
    await this.drain(MAX_CLOSING_DRAIN_MS);
    this.closing.abort();
    clearInterval(this.carrierTimer);
    await this.request('close', async () => {
      if (this.breaking && this.device) await addon.ioctlInThread(this.fd, C.TIOCCBRK, 0);
      await this.releaseDevice();
    });
  }

  private request<T>(action: string, perform: () => Promise<T>): Promise<T> {
    const result = this.requests.then(perform).catch(failedTo(`${action} ${this.name}`));
    this.requests = result.catch(() => {});
    return result;
  }

  /** Undefined if the driver has no such thing, or the device has gone. */
  private query(name: 'TIOCMGET' | 'TIOCGICOUNT', words: number): Promise<Int32Array | undefined> {
    if (this.onPty) return Promise.resolve(undefined);
    const answer = new Int32Array(words);
    return this.request('query', () => ioctlInThread(this.fd, name, answer)).then(
      () => answer,
      () => undefined,
    );
  }

  private async apply(base: Termios, changes: Partial<LineSettings>): Promise<void> {
    const before = Termios.read(this.fd);
    const wanted = withSettings(base, changes);
    // A pty answers at once, and each moment before raw mode is one in which it echoes.
    if (this.onPty) wanted.apply(this.fd);
    else if (!wanted.equals(before)) await wanted.applyInThread(this.fd);
    if (this.onPty) {
      const { bits, parenb } = { ...this.settings(), ...changes };
      this.ptyFraming = { bits, parenb };
    }
    const refused = refusals(changes, this.settings());
    if (refused.length === 0) return;
    await before.applyInThread(this.fd);
    throw new UserError(`${this.name} did not take ${refused.join(', ')}`);
  }

  private async moveModemLines({ dtr, rts }: { dtr?: boolean; rts?: boolean }): Promise<void> {
    for (const level of [true, false]) {
      const bits = (dtr === level ? C.TIOCM_DTR : 0) | (rts === level ? C.TIOCM_RTS : 0);
      if (bits === 0) continue;
      await ioctlInThread(this.fd, level ? 'TIOCMBIS' : 'TIOCMBIC', Int32Array.of(bits)).catch((error) => {
        throw errorCode(error) === 'ENOTTY' ? new UserError(`${this.name} has no modem lines`) : error;
      });
    }
  }

  /** Waits for output to leave, by polling: the kernel's own drain cannot be given up. False if some remains. */
  private async drain(limitMs = Number.POSITIVE_INFINITY): Promise<boolean> {
    for (let last = this.unsent, stalled = 0, waited = 0; last > 0; waited += DRAIN_POLL_MS) {
      if (stalled >= STALL_MS || waited >= limitMs) return false;
      await sleep(DRAIN_POLL_MS);
      stalled = this.unsent < last ? 0 : stalled + DRAIN_POLL_MS;
      last = this.unsent;
    }
    return true;
  }

  private async drainBeforeBreak(): Promise<void> {
    if (await this.drain()) return;
    // A break is the last resort for a hung target, so it goes out even if flow control has stopped the line.
    this.events?.notice(`${this.name} is stopped by flow control: ${this.unsent} unsent bytes dropped for the break`);
    this.discardOutput();
  }

  private listen(): void {
    this.channel = new Channel(this.fd, {
      data: (bytes) => this.events?.data(bytes),
      drained: () => this.events?.drained(),
      end: () => this.onHangUp(),
    });
    this.channel.setPatient(!this.watched);
    this.channel.setPaused(this.paused);
  }

  private async releaseDevice(): Promise<void> {
    const { device } = this;
    this.channel?.readRemaining();
    this.channel?.stop();
    this.channel = this.device = undefined;
    await device?.close();
  }

  private async replaceDevice(): Promise<void> {
    await this.releaseDevice();
    try {
      this.device = await SerialDevice.open(this.name, this.lockFolder);
      await this.termios.applyInThread(this.fd);
    } catch (error) {
      this.end(`${this.name} hung up: ${describeError(error)}`);
      throw error;
    }
    this.listen();
    const taken = this.held.splice(0).map((bytes) => this.write(bytes));
    if (taken.every(Boolean)) this.events?.drained();
  }

  /** Without clocal the kernel hangs the descriptor up when carrier falls. The port is still there, ready to redial. */
  private onHangUp(): void {
    this.channel = undefined;
    if (this.onPty || this.settings().clocal) this.end(`${this.name} hung up`);
    else
      this.request('reopen', () => this.replaceDevice()).then(
        () => this.noteCarrier(false),
        () => {},
      );
  }

  private end(reason: string): void {
    const { events } = this;
    this.events = undefined;
    events?.end({ reason, status: 1 });
  }

  private watchCarrier(): void {
    clearInterval(this.carrierTimer);
    if (this.onPty || this.settings().clocal || !this.events) return;
    let asking = false;
    this.carrierTimer = setInterval(async () => {
      if (asking) return;
      asking = true;
      const lines = await this.modemLines();
      asking = false;
      if (lines) this.noteCarrier(lines.cd);
    }, CARRIER_POLL_MS);
  }

  private noteCarrier(present: boolean): void {
    if (present !== (this.carrier ?? present))
      this.events?.notice(`${this.name}: carrier ${present ? 'detected' : 'lost'}`);
    this.carrier = present;
  }
}
