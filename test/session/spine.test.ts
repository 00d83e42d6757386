import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';

test('a serial console is typed at, survives a detach and is shown again on another terminal type', async () => {
  const box = new Sandbox();
  const device = box.device();
  const first = box.attach([device.link, '115200,8n1']);
  await first.receives('\x1b[?1049h');
  device.write('board login: ');
  await first.shows('board login:');
  first.write('root\r');
  await device.receives('root\r');

  first.write('\x01d');
  await first.exits(0);
  await first.shows(/\[detached from \d+\.pts-\d+\./);
  device.write('root\r\nwelcome back');
  expect(await box.query('info')).toContain('115200 8N1');

  const second = box.attach(['-r'], { env: { TERM: 'vt100' } });
  await second.shows('board login: root\nwelcome back');
});

test('windows are opened, switched and closed from the keyboard', async () => {
  const box = new Sandbox();
  const terminal = box.attach();
  await terminal.shows('$');
  terminal.write('echo in $WINDOW\r\x01cecho in $WINDOW\r');
  await terminal.shows('in 1');
  terminal.write('\x01\x01');
  await terminal.shows('in 0');
  terminal.write('\x01ky');
  await terminal.shows('in 1');
  terminal.write('exit\r');
  await terminal.exits(0);
  await terminal.shows('[ttyplex is terminating]');
  expect((await box.run('-ls')).stdout).toContain('No Sockets found');
});
