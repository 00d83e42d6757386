// A simulated device on the master of a real pty. The appliance opens the slave through a link, as it would an adapter.

import { closeSync, rmSync, symlinkSync } from 'node:fs';
import { Channel } from '../../os/channel.ts';
import { openPty } from '../../os/pty.ts';
import { Termios } from '../../os/termios.ts';
import type { Controls, Model } from './models.ts';

const LINE_PAUSE_MS = 120;
const UNPLUGGED_MS = 3000;
const MAX_INPUT_LENGTH = 200;

export class SimulatedDevice implements Controls {
  private cable: { master: number; slave: number; channel: Channel } | undefined;
  private state: 'busy' | 'login' | 'shell' = 'busy';
  private input = '';
  private bootedAt = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly model: Model,
    private readonly link: string,
  ) {}

  plugIn(): void {
    const { master, slave, path } = openPty({ cols: 0, rows: 0 });
    // A new pty echoes, which the device would take for typing.
    Termios.read(slave).makeRaw().apply(slave);
    const channel = new Channel(master, { data: (bytes) => this.onInput(bytes.toString('latin1')), end() {} });
    this.cable = { master, slave, channel };
    symlinkSync(path, this.link);
    this.boot();
  }

  remove(): void {
    const { cable } = this;
    clearTimeout(this.timer);
    this.cable = undefined;
    this.state = 'busy';
    if (!cable) return;
    rmSync(this.link, { force: true });
    cable.channel.stop();
    closeSync(cable.slave);
    closeSync(cable.master);
  }

  unplug(): void {
    this.remove();
    this.timer = setTimeout(() => this.plugIn(), UNPLUGGED_MS);
  }

  boot(): void {
    this.bootedAt = performance.now();
    this.printSlowly(['', ...this.model.bootLines], () => this.logOut());
  }

  logOut(): void {
    this.state = 'login';
    this.print('\r\nAny name will do.\r\n');
    this.prompt();
  }

  uptimeSeconds(): number {
    return Math.round((performance.now() - this.bootedAt) / 1000);
  }

  printSlowly([line, ...rest]: readonly string[], then: () => void): void {
    this.state = 'busy';
    this.timer = setTimeout(() => {
      if (line === undefined) return then();
      this.print(`${line}\r\n`);
      this.printSlowly(rest, then);
    }, LINE_PAUSE_MS);
  }

  private print(text: string): void {
    this.cable?.channel.write(Buffer.from(text));
  }

  private prompt(): void {
    this.input = '';
    this.print(this.state === 'login' ? `${this.model.name} login: ` : this.model.prompt);
  }

  private onInput(text: string): void {
    for (const character of text.replace(/\x1b[[O][\d;]*./g, '')) {
      if (this.state === 'busy') return;
      if (character === '\r' || character === '\n') this.enter(this.input);
      else if (character === '\x03') this.enter('');
      else if ((character === '\b' || character === '\x7f') && this.input !== '') {
        this.input = this.input.slice(0, -1);
        this.print('\b \b');
      } else if (/[ -~]/.test(character) && this.input.length < MAX_INPUT_LENGTH) {
        this.input += character;
        this.print(character);
      }
    }
  }

  private enter(typed: string): void {
    const line = typed.trim().replace(/ +/g, ' ');
    this.print('\r\n');
    const answer = line === '' ? [] : this.answer(line);
    if (!answer) return;
    this.print(answer.map((text) => `${text}\r\n`).join(''));
    this.prompt();
  }

  private answer(line: string): readonly string[] | void {
    const commands = new Map(Object.entries(this.model.commands));
    if (this.state === 'login') {
      this.state = 'shell';
      return [`Welcome, ${line}. Type help.`];
    }
    if (line === 'help' || line === '?') return [...commands].map(([name, { help }]) => `  ${name.padEnd(17)}${help}`);
    return commands.has(line) ? commands.get(line)!.run(this) : [`${line}: unknown command; type help`];
  }
}
