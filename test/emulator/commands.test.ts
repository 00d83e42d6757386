import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';
import { lineNoise } from './harness.ts';

const bytes = (text) => Buffer.from(text, 'latin1');

/** A session on a serial device, started with the given rc file. */
async function serialSession(rc = '') {
  const box = new Sandbox();
  const device = box.device();
  const terminal = box.attach(['-c', box.write('rc', `msgminwait 0\n${rc}`), device.link]);
  await terminal.receives('\x1b[?1049h');
  return { box, device, terminal };
}

/** Sends output, and waits until the window has taken it. */
async function output(device, data) {
  device.received = '';
  device.write(Buffer.concat([bytes(data), bytes('\x1b[5n')]));
  await device.receives('\x1b[0n');
}

test('a window and a display each have their own encoding, in both directions', async () => {
  const { box, device, terminal } = await serialSession('defencoding eucJP\n');
  device.write(bytes('\xc6\xfc\xcb\xdc'));
  await terminal.shows('日本');
  terminal.write('語');
  await device.receives('\xb8\xec');

  terminal.colon('encoding sjis jis');
  await terminal.receives('\x1b$BF|');
  terminal.write('\x1b$BI=\x1b(B!');
  await device.receives('\x95\\!');

  await box.command('utf8', 'on');
  terminal.write('\x1b$BI=\x1b(B?');
  await device.receives('\xe8\xa1\xa8?');
});

test('an rc file may set encodings before there is a window', async () => {
  const { box, device, terminal } = await serialSession('encoding utf8 utf8\nutf8 on on\n');
  device.write('größe');
  await terminal.shows('größe');
  expect(terminal.received).not.toContain('rc:');
  const failed = await box.run('-X', 'encoding', 'klingon');
  expect(failed.status).toBe(1);
  expect(failed.stderr).toContain("unknown encoding 'klingon' (known: UTF-8,");
});

test('the defaults reach a new window, and its own commands change it', async () => {
  const rc = 'defutf8 off\ndefgr on\ndefcharset ..0\ndefc1 off\ndefwrap off\ndefbce on\n';
  const { box, device, terminal } = await serialSession(rc);
  await output(device, `\xf1\x85${'.'.repeat(90)}\r\n\x1b[44m\x1b[K\x1b[m\n`);
  await terminal.shows(`─\ufffd${'.'.repeat(78)}\n\n`);
  await expect.poll(() => terminal.cell(5, 1).getBgColor()).toBe(4);
  expect(await box.query('defcharset')).toContain('BB0B02');

  await box.command('eval', 'gr off', 'charset A', 'c1', 'wrap', 'bce off');
  await output(device, `\xf1#\x85${'.'.repeat(81)}\x1b[44m\x1b[K\x1b[m!`);
  await terminal.shows(`ñ£\n${'.'.repeat(80)}\n.!`);
  expect(terminal.cell(5, 4).isBgDefault()).toBe(true);
});

test('altscreen, cjkwidth and compacthist apply to windows that exist, and clear saves the text', async () => {
  const { box, device } = await serialSession('defscrollback 2\n');
  await box.command('eval', 'altscreen on', 'cjkwidth on', 'compacthist on');
  await output(device, '1\r\n2\r\n3\x1b[?1049hgone\x1b[?1049l\xe2\x97\x8b\x1b[6n');
  expect(device.received).toContain('\x1b[3;4R');
  await box.command('clear');
  expect(await box.hardcopy('-h')).toBe(`2\n3○\n${'\n'.repeat(24)}`);
  await box.command('scrollback', '1');
  expect(await box.hardcopy('-h')).toBe(`3○\n${'\n'.repeat(24)}`);
});

test('a device cannot blank its console, and reset recovers it from noise', async () => {
  const { box, device, terminal } = await serialSession();
  device.write('\x1b[5ifirst\r\n\x1bP\r\nsecond');
  await terminal.shows('first\n\nsecond');

  await output(device, `${lineNoise(100_000).toString('latin1')}\r\n\x1b[2;3r\x1b[?6h\x1b[8m\x1b$B\x1b)0\x0e`);
  await box.command('reset');
  device.write('login:');
  await terminal.shows(/^login:\n+$/);
});
