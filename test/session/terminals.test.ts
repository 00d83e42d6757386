// What a session makes of the terminal that it is given.

import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';
import { attachSimulator } from '../support/simulators/attach.ts';

async function onDevice(options) {
  const box = new Sandbox();
  const device = box.device();
  const terminal = box.attach([device.link], options);
  await terminal.receives('\x1b[?1049h');
  return { device, terminal };
}

function onWyse(rc) {
  const box = new Sandbox();
  const terminal = box.attach(['-c', box.write('rc', `msgminwait 0\nmsgwait 60\n${rc}`)], {
    env: { TERM: 'wy60' },
    emulate: false,
  });
  return { terminal, wyse: attachSimulator(terminal, 'wy60') };
}

test.each([
  ['', 'utf8'],
  ['C', 'utf8'],
  ['en_US', 'latin1'],
])('with LANG=%s, an xterm speaks %s', async (LANG, encoding) => {
  const { device, terminal } = await onDevice({ env: { LANG }, emulate: false });
  const asBytes = (text, encoding) => Buffer.from(text, encoding).toString('latin1');
  device.write('<é>');
  await terminal.receives(asBytes('<é>', encoding));
  terminal.write(Buffer.from('ü.', encoding));
  await device.receives(asBytes('ü.', 'utf8'));
});

test('an xterm wraps a long line itself, so that it is copied as one', async () => {
  const { device, terminal } = await onDevice();
  device.write(`${'x'.repeat(90)}\r\n${'y'.repeat(80)}\r\nend`);
  await terminal.shows('end');
  expect([1, 2, 3].map((y) => terminal.xterm.buffer.active.getLine(y).isWrapped)).toEqual([true, false, false]);
});

test('a split, the window list and copy mode work on a Wyse', async () => {
  const { terminal, wyse } = onWyse("screen -t upper sh -c 'seq 40; cat'\nsplit\nfocus\nscreen -t lower cat");
  await wyse.shows(/40\n.*0 upper.*1 lower/s);
  terminal.write('\x01"');
  await wyse.shows(/Num Name.*Flags\n\n +0 upper\n +1 lower/);
  terminal.write('\r\x01\t\x01[gj');
  await wyse.shows(/^1\n2\n3\n/);
  terminal.write('Y\x01\t\x01]');
  await wyse.shows(/0 upper\n2\n/);
});
