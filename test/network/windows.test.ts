// //telnet and //rfc2217 windows in the real program, against servers written by others.

import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { startAppliance } from '../appliance/support.ts';
import { record } from '../lines/contract.ts';
import { settingsAt } from '../lines/serial-support.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import {
  awaitPeer,
  BREAK,
  bytes,
  CHARACTER_MODE,
  DO,
  EVERY_BYTE,
  freePort,
  open,
  Peer,
  SGA,
  startSer2net,
  startTelnetd,
} from './peers.ts';

test.each([
  ['-4', '//telnet', '::1', '-4 allows only IPv4'],
  ['-6', '//rfc2217', '127.0.0.1', '-6 allows only IPv6'],
])('%s keeps %s from %s', async (option, type, host, cause) => {
  const result = await new Sandbox().run(option, '-dm', type, host, String(await freePort()));
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
});

test.each(['//telnet', '//rfc2217'])('a refused %s leaves one line and a failing status', async (type) => {
  const box = new Sandbox();
  const port = await freePort();
  const terminal = box.attach([type, '127.0.0.1', String(port)]);
  await terminal.exits(1);
  await expect
    .poll(() => terminal.text.trim())
    .toMatch(/^ttyplex: [^\n]*cannot connect to 127.0.0.1:\d+: connection refused$/);
});

test('break sends IAC BRK between the keys around it, and the peer leaving is explained', async () => {
  const box = new Sandbox();
  const server = await awaitPeer();
  const terminal = box.attach(['//telnet', '127.0.0.1', String(server.port)]);
  const peer = await server.peer;
  peer.write(`${CHARACTER_MODE}ready`);
  await terminal.shows('ready');
  terminal.write('a\x01bz');
  await peer.receives(`${DO + SGA}a${BREAK}z`);
  peer.socket.end();
  await terminal.shows('closed the connection');
});

test('a local echo is shown, and is in neither log of a port nor in what a listener sends', async () => {
  const box = new Sandbox();
  const [server, listening] = [await awaitPeer(), await freePort()];
  const config = `logdir logs\nport sw1 //telnet 127.0.0.1 ${server.port}\nlisten sw1 raw ${listening} ro\n`;
  const appliance = await startAppliance(box, config);
  const [peer, spy, console] = [await server.peer, await Peer.connect(listening), appliance.console('sw1')];
  await appliance.logs('sw1', 'as spy');
  peer.write('Password: ');
  await console.shows('Password:');
  console.write('secret\r');
  await console.shows('Password: secret');
  await peer.takes('secret\r\n');
  peer.write('ok\r\n');
  await spy.takes('Password: ok\r\n');
  await expect.poll(() => appliance.raw('sw1')).toBe('Password: ok\r\n');
  await appliance.logs('sw1', /ok$/m);
  expect(appliance.log('sw1')).not.toContain('secret');
});

test('Ctrl-C gives up a first window that is still connecting', async () => {
  const box = new Sandbox();
  const server = await awaitPeer();
  const terminal = box.attach(['//rfc2217', '127.0.0.1', String(server.port)]);
  await server.peer;
  await terminal.shows(/connecting/i);
  terminal.write('\x03');
  await terminal.exits(1);
  await (await server.peer).closes();
  await terminal.shows(/ttyplex: .*(interrupted|gave up)/);
});

describeWith(['inetutils-telnetd'], 'against telnetd', () => {
  async function logIn() {
    const box = new Sandbox();
    const port = await startTelnetd(box);
    const terminal = box.attach(['//telnet', '127.0.0.1', String(port)], { cols: 100, rows: 30 });
    await terminal.shows('$');
    return { box, terminal };
  }

  test('a shell gets our type and size, and one prompt for each Return', async () => {
    const { box, terminal } = await logIn();
    terminal.write('echo $TERM $(stty size)\r');
    await terminal.shows(/^\$ echo \$TERM \$\(stty size\)\nscreen\S* 30 100\n\$\n\n/m);
    expect(await box.query('info')).toMatch(/\[b?ectwf\]\s*$/);

    terminal.resize(255, 40);
    await expect.poll(() => box.query('info')).toContain('(255,40)');
    terminal.write('stty size\r');
    await terminal.shows('40 255');
  });

  test('a transfer passes every byte, and leaves the far terminal as it was', async () => {
    const box = new Sandbox();
    const line = await open('//telnet', await startTelnetd(box));
    const seen = record(line);
    const run = async (command, expected) => {
      seen.data = '';
      line.write(bytes(command));
      await expect.poll(() => seen.data).toMatch(expected);
      return expected.exec(seen.data)[1];
    };
    await expect.poll(() => seen.data).toContain('$ ');
    const before = await run('stty -g\r', /^([\da-f:]{20,})\r/m);
    const file = `${EVERY_BYTE}\r\0\r\n\xff\xff.`;
    await run(
      `s=$(stty -g); stty raw -echo -iexten; echo go$?; head -c ${file.length}; read x; stty $s; echo end$?\r`,
      /go0\n/,
    );
    line.setTransparent(true);
    expect(await run(file, /^(.*\xff\xff\.)$/s)).toBe(file);
    await run('\n', /end0/);
    line.setTransparent(false);
    expect(await run('stty -g\r', /^([\da-f:]{20,})\r/m)).toBe(before);
  });

  test('Ctrl-C interrupts, and the urgent mark that follows leaves no stray byte', async () => {
    const { box, terminal } = await logIn();
    await box.command('logfile', box.path('log'));
    await box.command('log', 'on');
    terminal.write('echo run$((1+1)); cat\r');
    await terminal.shows('run2');
    terminal.write('\x03');
    await terminal.shows(/\n\$\n/);
    terminal.write('echo done$((1+2))\r');
    await terminal.shows('done3');
    await box.command('log', 'off');
    await expect.poll(() => box.read('log', 'latin1')).toContain('done3');
    expect(box.read('log', 'latin1')).toMatch(/run2\r\n(\^C)?\r\n\$ echo done/);
  });
});

describeWith(['ser2net'], 'against ser2net', () => {
  test('//rfc2217 sets the far port from flags and stty, over IPv6', async () => {
    const box = new Sandbox();
    const device = box.device();
    const port = await startSer2net(box, device.path, { host: '::1' });
    await box.start('//rfc2217', '::1', String(port), '115200,cstopb');
    expect(settingsAt(device)).toMatchObject({ baud: 115200, cstopb: true, crtscts: false });
    expect(await box.query('info')).toContain('115200 8N2');

    await box.command('stty', '19200,-cstopb,crtscts');
    expect(settingsAt(device)).toMatchObject({ baud: 19200, cstopb: false, crtscts: true });
    await box.command('stty', '-crtscts,ixon,ixoff');
    expect(settingsAt(device)).toMatchObject({ crtscts: false, ixon: true });

    const refused = await box.run('-X', 'stty', '57600,ixany');
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('did not take ixany') });
    expect(settingsAt(device).baud).toBe(19200);

    await box.command('break');
    await box.command('stuff', 'after\\r');
    await expect.poll(() => device.received).toBe('after\r');
  });

  test.each(['//telnet', '//rfc2217'])('%s carries random bytes unchanged, both ways', async (type) => {
    const box = new Sandbox();
    const device = box.device();
    const port = await startSer2net(box, device.path);
    const line = await open(type, port);
    const seen = record(line);
    await expect.poll(() => line.describe()).toMatch(/^\[bec|^9600 8N1/);
    const [up, down] = [randomBytes(300_000), randomBytes(300_000)];
    line.write(up);
    await expect.poll(() => device.received.length).toBe(up.length);
    device.write(down);
    await expect.poll(() => seen.data.length).toBe(down.length);
    expect(device.received === up.toString('latin1') && seen.data === down.toString('latin1')).toBe(true);
  });

  test('//rfc2217 to a plain telnet port says what is wrong', async () => {
    const box = new Sandbox();
    const port = await startSer2net(box, box.device().path, { accepter: 'telnet' });
    const { status, stderr } = await box.run('-dm', '//rfc2217', '127.0.0.1', String(port));
    expect(stderr).toContain('refuses RFC 2217; for a plain telnet port use //telnet');
    expect(status).toBe(1);
  });
});
