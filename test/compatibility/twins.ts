// GNU Screen and ttyplex side by side, given the same rc file and the same keys.

import { expect, vi } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';

const PATIENCE = { timeout: 20_000, interval: 20 };

/** Each cell's attributes and colours, run-length coded so that a difference is readable. */
function looks(terminal, y) {
  const runs = [];
  for (let x = 0; x < terminal.xterm.cols; x++) {
    const cell = terminal.cell(x, y);
    const attributes = ['Bold', 'Dim', 'Underline', 'Blink', 'Inverse'].filter((name) => cell[`is${name}`]());
    const showsInk = cell.getChars().trim() !== '' || cell.isInverse() || cell.isUnderline();
    const look = [...(showsInk ? [...attributes, `fg${cell.getFgColor()}`] : []), `bg${cell.getBgColor()}`].join(' ');
    if (runs.at(-1)?.look !== look) runs.push({ x, look });
  }
  return runs.map(({ x, look }) => `${x}: ${look}`);
}

export class Twins {
  turn = 0;
  boxes = [new Sandbox('screen'), new Sandbox('ttyplex')];

  /** `files` are written to both sandboxes first. */
  constructor(rc, { files = {}, cols = 60, rows = 16 } = {}) {
    this.size = { cols, rows };
    for (const box of this.boxes) {
      for (const [name, content] of Object.entries(files)) box.write(name, content);
      box.write('rc', `msgminwait 0\nmsgwait 60\nhardstatus off\n${rc}\n`);
    }
    this.attach('-S', 'twin', '-c', 'rc');
  }

  attach(...args) {
    this.terminals = this.boxes.map((box) => box.attach(args, this.size));
  }

  async reattach() {
    this.type('\x01d');
    for (const terminal of this.terminals) await terminal.exits(0);
    this.attach('-r');
  }

  type(keys) {
    for (const terminal of this.terminals) terminal.write(keys);
  }

  /** Waits until both show `sign`, and `observe` gives the same for both. */
  async agree(sign, observe = (terminal) => terminal.lines) {
    for (const terminal of this.terminals) await terminal.shows(sign);
    const [screen, ours] = this.terminals;
    await vi.waitFor(() => expect(observe(ours)).toEqual(observe(screen)), PATIENCE);
  }

  /** Keys that come before the terminal is set up would be echoed by the kernel. */
  async started() {
    for (const terminal of this.terminals) await terminal.receives('\x1b[?1049h');
  }

  async after(keys, sign, observe) {
    await this.started();
    this.type(keys);
    await this.agree(sign, observe);
  }

  /** Types commands, and compares once a message of its own shows that they are done. */
  async afterCommands(lines, observe) {
    const sign = `turn ${++this.turn}.`;
    await this.after([...lines, `echo "${sign}"`].map((line) => `\x01:${line}\r`).join(''), sign, observe);
  }

  /** The same through -X, for commands that would leave a trace of Screen's prompt behind. */
  async afterScript(lines, observe) {
    const sign = `turn ${++this.turn}.`;
    await this.started();
    await Promise.all(this.boxes.map((box) => box.command('eval', ...lines, `echo '${sign}'`)));
    await this.agree(sign, observe);
  }

  async agreeOnQuery(...words) {
    const [screen, ours] = await Promise.all(this.boxes.map((box) => box.run('-Q', ...words)));
    expect(ours).toEqual(screen);
    return ours.stdout;
  }

  /** Waits until both have written the file with the same content, which it returns. */
  async agreeOnFile(name, sign = /./s) {
    const [screen, ours] = this.boxes;
    await expect.poll(() => screen.read(name)).toMatch(sign);
    await vi.waitFor(() => expect(ours.read(name)).toBe(screen.read(name)), PATIENCE);
    return ours.read(name);
  }
}

export const withLooks = (terminal) => terminal.lines.map((text, y) => `${text}  [${looks(terminal, y)}]`);
export const withCursor = (terminal) => ({ lines: terminal.lines, cursor: terminal.cursor });
