// GNU Screen is given the same output as the emulator, on a pty, and its `hardcopy -h` and replies are compared.

import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import { fuzzRuns, TestEmulator } from './harness.ts';
import { commonOutput } from './outputs.ts';
import { ACTIONS, SCRIPTS } from './script.ts';

const SETTINGS = { altscreen: 'on', compacthist: 'off', bce: 'off', c1: 'on', gr: 'off', encoding: 'utf8' };
const QUICKLY = { timeout: 20_000, interval: 1 };
const END_OF_REPLIES = '\x1b[3;1;1;112;112;1;0x'.repeat(2);

/** One window of 10 by 4 on a device that the test plays. */
class GnuScreen {
  box = new Sandbox('screen');
  device = this.box.device();

  static async start() {
    const screen = new GnuScreen();
    const rc = screen.box.write('rc', 'msgwait 0\nmsgminwait 0\nvbell off\ndefflow off\n');
    const terminal = screen.box.attach(['-c', rc, screen.device.path], { cols: 10, rows: 4, emulate: false });
    await terminal.receives('\x1b[?1049h');
    await screen.run('redisplay');
    return screen;
  }

  /** `-X` does not wait for its commands, so the last of them signals to the device. */
  async run(...lines) {
    this.device.received = '';
    await this.box.command('eval', ...lines, 'stuff done');
    await vi.waitUntil(() => this.device.received.endsWith('done'), QUICKLY);
  }

  async restart() {
    const settings = Object.entries(SETTINGS).map((setting) => setting.join(' '));
    await this.run(...settings, 'width -w 10 4', 'reset', 'scrollback 0', 'scrollback 100');
    await this.write(Buffer.from('\x1b[H'));
  }

  /** Returns the replies. */
  async write(bytes) {
    this.device.received = '';
    this.device.write(Buffer.concat([bytes, Buffer.from('\x1b[1x\x1b[1x')]));
    await vi.waitUntil(() => this.device.received.endsWith(END_OF_REPLIES), QUICKLY);
    return this.device.received.slice(0, -END_OF_REPLIES.length);
  }

  async hardcopy() {
    await this.run('hardcopy -h copy');
    return this.box.read('copy', 'latin1').split('\n').slice(0, -1);
  }
}

/** Screen's hardcopy leaves out the blank rows at the start of the scrollback, or pads with them, as it sees fit. */
function outcome(lines, rows, replies) {
  const history = lines.slice(0, -rows).join('\n').replace(/^\n+/, '');
  return { history, screen: lines.slice(-rows), replies };
}

/** Plays the steps to both, and returns the two outcomes. */
async function playBoth(screen, steps) {
  const emulator = new TestEmulator();
  await screen.restart();
  let theirReplies = '';
  for (const { bytes, action, text } of steps) {
    if (bytes) {
      emulator.write(bytes);
      theirReplies += await screen.write(bytes);
    } else if (action) {
      ACTIONS[action](emulator, text);
      await screen.run(action === 'resize' ? `width -w ${text}` : text);
    }
  }
  const { height } = emulator.screen.grid;
  const replies = emulator.requests.flatMap((request) => /^reply (.*)/.exec(request)?.[1] ?? []).join('');
  return [outcome(emulator.allLines, height, replies), outcome(await screen.hardcopy(), height, theirReplies)];
}

/** Screen's hardcopy keeps only the low byte of a character, so it can judge only ASCII. A message stops its window. */
function isComparable({ name, steps }) {
  const isForeign = ({ action, check, text }) =>
    (action === 'set' && !(text.split(' ')[0] in SETTINGS)) || (check && /[^\0-\x7f]|message|command/.test(text));
  return !name.endsWith('*') && !steps.some(isForeign);
}

describeWith(['screen'], 'GNU Screen', () => {
  test.each(SCRIPTS.filter(({ file }) => file !== 'characters.txt'))('agrees on $file', async ({ cases }) => {
    const screen = await GnuScreen.start();
    for (const { name, steps } of cases.filter(isComparable)) {
      const [ours, theirs] = await playBoth(screen, steps);
      expect.soft(ours, name).toEqual(theirs);
    }
  });

  test('agrees on random output', async () => {
    const screen = await GnuScreen.start();
    const property = fc.asyncProperty(commonOutput('screen'), async (output) => {
      const [ours, theirs] = await playBoth(screen, [{ bytes: Buffer.from(`${output}\x1b[6n`) }]);
      expect(ours).toEqual(theirs);
    });
    await fc.assert(property, fuzzRuns(40));
  });
});
