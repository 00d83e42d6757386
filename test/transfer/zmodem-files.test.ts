// Whole transfers against lrzsz, over each type of window.

import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import { expectNoFilter, expectShellAnswers, openShell, WINDOW_TYPES } from './far-end.ts';
import { answerZmodem, expectSameFile, NOISE, randomFile, WHOLE_TRANSFER } from './peers.ts';

const TEN_MEGABYTES = 10 * 1024 * 1024;
const noisily = (way, command) => `stty raw -echo; perl noise ${way} ${command}; stty sane\r`;

async function attachWatcher(box, terminal) {
  const watcher = box.attach(['-x']);
  await watcher.shows('$');
  await expectShellAnswers(terminal);
  return watcher;
}

async function expectPrompt(box, terminal, mark) {
  await expectNoFilter(box);
  await expect.poll(() => terminal.text).toMatch(/\$ *(\n|$)/);
  terminal.write(`\x15echo ${mark}$((6 * 7))\r`);
  await terminal.shows(`${mark}42`);
  expect(terminal.text).not.toMatch(/B0\d0{4}|022d|OO\$/);
}

describeWith(['lrzsz', 'inetutils-telnetd'], 'ten megabytes each way, with a second display attached', () => {
  const lines = WINDOW_TYPES.flatMap((type) => [
    [type, 'clean'],
    [type, 'noisy'],
  ]);

  test.each(lines)('are caught on a %s window whose line is %s', async (type, line) => {
    const box = new Sandbox();
    const terminal = await openShell(box, type, 'zmodem catch');
    const watcher = await attachWatcher(box, terminal);
    const original = randomFile(box, 'far/down', TEN_MEGABYTES);
    box.write('far/noise', NOISE);

    terminal.write(line === 'noisy' ? noisily('out', 'sz -q down') : 'sz -q down\r');
    await terminal.shows(`Receive ZMODEM files into ${box.dir}? [y/n]`);
    terminal.write('y');
    await expectSameFile(box.path('down'), original);
    await watcher.shows(`Bytes received: ${TEN_MEGABYTES}`);
    await expectPrompt(box, terminal, 'down');

    randomFile(box, 'up', TEN_MEGABYTES);
    terminal.write(line === 'noisy' ? noisily('in', 'rz -q') : 'rz -q\r');
    await terminal.shows('Send by ZMODEM:');
    terminal.write('up\r');
    await expect.poll(() => terminal.text, WHOLE_TRANSFER).toContain('Sent up');
    await expectSameFile(box.path('far/up'), box.path('up'));
    await expectPrompt(box, terminal, 'up');
    await watcher.shows('up42');
    expect(readdirSync(box.path('far')).filter((name) => name.startsWith('corrupted'))).toHaveLength(
      line === 'noisy' ? 2 : 0,
    );
  });

  test.each(WINDOW_TYPES)("pass between the writer's terminal and a %s window whose line is noisy", async (type) => {
    const box = new Sandbox();
    const terminal = await openShell(box, type, 'zmodem pass');
    const watcher = await attachWatcher(box, terminal);
    const original = randomFile(box, 'far/down', TEN_MEGABYTES);
    box.write('far/noise', NOISE);
    mkdirSync(box.path('desk'));

    const received = answerZmodem(box, terminal, ['rz', '-q', '-w', '1000000'], box.path('desk'));
    terminal.write(noisily('out', 'sz -q down'));
    await watcher.shows(`[ZMODEM on ${terminal.path}]`);
    expect(await received).toBe(0);
    await expectSameFile(box.path('desk/down'), original);
    await expectPrompt(box, terminal, 'down');

    const sent = answerZmodem(box, terminal, ['sz', '-q', '-w', '65536', randomFile(box, 'desk/up', TEN_MEGABYTES)]);
    terminal.write(noisily('in', 'rz -q'));
    expect(await sent).toBe(0);
    await expectSameFile(box.path('far/up'), box.path('desk/up'));
    await expectPrompt(box, terminal, 'up');
    expect(watcher.received).not.toContain('\x18B');
    expect(readdirSync(box.path('far')).filter((name) => name.startsWith('corrupted'))).toHaveLength(2);
  });
});

describeWith(['lrzsz', 'inetutils-telnetd'], 'send', () => {
  /** What telnet escapes or rewrites, and what a terminal acts on, in whole XMODEM blocks. */
  const AWKWARD = Buffer.from('\xff\xff\xff\r\0\r\n\r\x11\x13\x03\x18\x1a\xff\xf3\x01'.repeat(256), 'latin1');

  test.each(WINDOW_TYPES)('carries 0xFF and CR NUL unchanged by each protocol over a %s window', async (type) => {
    const box = new Sandbox();
    const terminal = await openShell(box, type);
    // On a terminal, lrzsz flushes its input after each ACK, and loses a block that comes at once. So it reads a pipe.
    box.write('far/noise', NOISE);
    const receivers = { xmodem: 'rx -qb xmodem.bin', ymodem: 'rb -qb', zmodem: 'rz -q' };
    for (const [protocol, receiver] of Object.entries(receivers)) {
      box.write(`${protocol}.bin`, AWKWARD);
      // The receiver speaks first, and would take ten seconds to repeat itself, so it waits for the sender.
      terminal.write(
        `mkfifo ${protocol}; stty raw -echo; echo waiting $((1))${protocol}; cat ${protocol}; perl noise in ${receiver}; stty sane\r`,
      );
      await terminal.shows(`waiting 1${protocol}`);
      const sending = box.run('-X', 'send', protocol, `${protocol}.bin`);
      await expect.poll(() => box.query('exec')).toContain('sz');
      box.write(`far/${protocol}`, '');
      expect(await sending).toMatchObject({ status: 0, stderr: '' });
      await expectPrompt(box, terminal, protocol);
      expect(readFileSync(box.path(`far/${protocol}.bin`))).toEqual(AWKWARD);
    }
  });
});
