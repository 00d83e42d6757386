// Whatever a device or a user throws at one window, the session goes on.

import { createHash } from 'node:crypto';
import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';

async function onDevice() {
  const box = new Sandbox();
  const device = box.device();
  const terminal = box.attach([device.link]);
  await terminal.receives('\x1b[?1049h');
  return { box, device, terminal };
}

const noise = (length) => createHash('shake256', { outputLength: length }).update('seed').digest();

test.each([
  ['line noise', noise(500_000)],
  ['an endless title', `\x1bk${'t'.repeat(500_000)}`],
  ['an endless control sequence', `\x1b[${'1;'.repeat(250_000)}`],
  [
    'absurd counts',
    [...'@ABLMPSTXIZ']
      .map((final) => `\x1b[999999999${final}`)
      .join('')
      .repeat(500),
  ],
  ['a resize to 99999', '\x1b[8;99999;99999t'],
  ['half a million combining marks', `e${'\u0301'.repeat(500_000)}`],
  ['a bell for every byte', '\x07'.repeat(200_000)],
])('after %s, reset brings the window back', async (_, bytes) => {
  const { box, device, terminal } = await onDevice();
  await box.command('eval', 'logfile log', 'log on');
  device.write(bytes);
  await expect.poll(() => box.read('log', 'latin1').length).toBe(Buffer.byteLength(bytes));
  await box.command('eval', 'reset', 'clear');
  device.write('still here');
  await terminal.shows(/^still here\n/);
  expect(await box.query('info')).toContain('/(80,24)');
});

test('a device that asks for reports and never reads gets a bounded number of them', async () => {
  const { device, terminal } = await onDevice();
  device.channel.setPaused(true);
  device.write(`${'\x1b[6n'.repeat(500_000)}asked`);
  await terminal.shows('asked');
  terminal.write('typed');
  device.channel.setPaused(false);
  await device.receives(/typed$/);
  expect(device.received.length).toBeLessThan(100_000);
});

test('a terminal of absurd size is taken at the largest that is supported', async () => {
  const box = new Sandbox();
  const terminal = box.attach(['cat'], { cols: 65535, rows: 65535, emulate: false });
  await terminal.receives('\x1b[?1049h');
  expect(await box.query('info')).toContain('/(1024,512)');
});

test('a log on a full disk says so, and stops nothing', async () => {
  const { box, device, terminal } = await onDevice();
  await box.command('eval', 'msgminwait 0', 'logfile /dev/full', 'log on');
  device.write('first ');
  await terminal.shows('no space left on device');
  device.write('second');
  await terminal.shows('first second');
});

test('a log or a hardcopy is never written through a link', async () => {
  const box = new Sandbox();
  symlinkSync(box.write('victim', 'untouched'), box.path('link'));
  await box.start('-Logfile', 'link', 'cat');
  for (const words of [
    ['log', 'on'],
    ['hardcopy', 'link'],
  ]) {
    expect(await box.run('-X', ...words)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('symbolic link'),
    });
  }
  expect(box.read('victim')).toBe('untouched');
});

test('a file without end is refused', async () => {
  const box = new Sandbox();
  await box.start('cat');
  for (const name of ['source', 'readbuf'])
    expect((await box.run('-X', name, '/dev/zero')).stderr).toContain('larger than 16 MiB');
});

test('a backtick or a print command that cannot start says why', async () => {
  const box = new Sandbox();
  const rc = 'backtick 1 1 1 rc/below\nhardstatus alwayslastline \'<%1`>\'\nprintcmd "a\\000b"';
  const terminal = box.attach(['-c', box.write('rc', `msgminwait 0\n${rc}`)]);
  await terminal.shows('$');
  terminal.write(' ');
  await terminal.shows('<rc/below: not a directory>');
  terminal.write("printf '\\033[5ipaper\\033[4i'\r");
  await terminal.shows(/5 bytes were not printed: printcmd .* did not start/);
});

test('a folder or a value that no program could be given is refused', async () => {
  const box = new Sandbox();
  symlinkSync('loop', box.path('loop'));
  await box.start('cat');
  expect((await box.run('-X', 'chdir', 'loop')).stderr).toMatch(/cannot change to \S+loop: too many symbolic links/);
  expect((await box.run('-X', 'setenv', 'A', '\\000')).stderr).toContain('cannot hold a NUL');
});
