import { closeSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { C } from '../../../src/os/addon.ts';
import { openPty } from '../../../src/os/pty.ts';
import { Termios } from '../../../src/os/termios.ts';
import { PtyEnd } from '../../support/pty-end.ts';

const INPUTS = { cts: C.TIOCM_CTS, dsr: C.TIOCM_DSR, cd: C.TIOCM_CD, ri: C.TIOCM_RI };
const AT_REST = { cts: true, dsr: true, cd: true, ri: false };

/** The far end of one of the guest's ports: its bytes, and through cable.c its modem lines. */
export class Cable extends PtyEnd {
  levels = {};
  edgesBefore = 0;

  constructor(folder) {
    const { master, slave, path } = openPty({ cols: 0, rows: 0 });
    Termios.read(slave).makeRaw().apply(slave);
    super(master, path);
    this.slave = slave;
    this.files = join(folder, basename(path));
    writeFileSync(`${this.files}.inputs`, '');
    writeFileSync(`${this.files}.outputs`, '');
    this.reset();
  }

  /** Sets any of `cts`, `dsr`, `cd` and `ri`. */
  drive(levels) {
    Object.assign(this.levels, levels);
    const bits = Object.keys(INPUTS).reduce((sum, name) => sum | (this.levels[name] ? INPUTS[name] : 0), 0);
    writeFileSync(`${this.files}.inputs`, Int32Array.of(bits), { flag: 'r+' });
  }

  /** Every state that the guest has put DTR and RTS in, with its time in milliseconds. */
  get history() {
    return Array.from(readFileSync(`${this.files}.outputs`, 'utf8').matchAll(/(\S+) (\d+)\n/g), ([, at, bits]) => ({
      at: Number(at),
      dtr: (bits & C.TIOCM_DTR) !== 0,
      rts: (bits & C.TIOCM_RTS) !== 0,
    }));
  }

  /** The changes since `forget`. */
  get edges() {
    return this.history.slice(this.edgesBefore);
  }

  /** Those changes as text: "!DTR RTS". */
  get moves() {
    return this.edges.map(({ dtr, rts }) => `${dtr ? '' : '!'}DTR ${rts ? '' : '!'}RTS`);
  }

  get dtr() {
    return this.history.at(-1)?.dtr ?? false;
  }

  forget() {
    this.received = '';
    this.edgesBefore = this.history.length;
  }

  reset() {
    this.drive(AT_REST);
    this.listeners.clear();
    this.forget();
  }

  close() {
    if (!this.closed) closeSync(this.slave);
    super.close();
  }
}
