// Listeners of a real ttyplexd, with clients written by others.

import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startAppliance } from '../appliance/support.ts';
import { settingsAt } from '../lines/serial-support.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import { EVERY_BYTE, freePort, Peer, serve } from './peers.ts';

async function offer(...listeners) {
  const box = new Sandbox();
  const device = box.device();
  const ports = [];
  let config = `logdir logs\nlogsize off\nport board ${device.link} 115200\n`;
  for (const [protocol, ...options] of listeners.map((words) => words.split(' '))) {
    ports.push(await freePort());
    config += `listen board ${protocol} ${ports.at(-1)} ${options.join(' ')}\n`;
  }
  const appliance = await startAppliance(box, config);
  await appliance.reaches('board', { state: 'up' });
  return { box, device, appliance, ports, baud: () => settingsAt(device).baud };
}

const digest = (data) => createHash('sha256').update(data).digest('hex');

describeWith(['python3-serial'], 'pyserial', () => {
  /** `port` is open at `baud`, and `pause(word)` prints the word and waits for the test to send a line. */
  function pyserial(box, tcpPort, baud, script) {
    const prelude = [
      'import serial, sys',
      'def pause(word): print(word, flush=True); sys.stdin.readline()',
      `port = serial.serial_for_url('rfc2217://127.0.0.1:${tcpPort}', ${baud}, timeout=60)`,
    ];
    const child = box.spawn(['/usr/bin/python3', '-c', [...prelude, ...script].join('\n')], { stdio: 'pipe' });
    child.pauses = (word) => expect.poll(() => child.out + child.err).toContain(word);
    child.goOn = () => child.stdin.write('\n');
    return child;
  }

  test('a flasher borrows the port, and the boot output after it is logged at the old speed', async () => {
    const { box, device, appliance, ports, baud } = await offer('rfc2217', 'raw ro');
    const spy = await Peer.connect(ports[1]);
    const flasher = pyserial(box, ports[0], 74880, [
      "port.dtr = False; port.rts = True; port.send_break(0.01); port.cts; pause('open')",
      "port.baudrate = 921600; port.write(bytes(range(256)) + b'\\r\\0\\r\\n')",
      "sys.stdout.write(port.read(260).hex()); pause(' flashed'); port.close()",
    ]);
    await flasher.pauses('open');
    expect(baud()).toBe(74880);
    const reply = `\x1b[6n${EVERY_BYTE}`;
    device.write(Buffer.from(reply, 'latin1'));
    await spy.receives(reply);
    flasher.goOn();
    await flasher.pauses(`${Buffer.from(reply, 'latin1').toString('hex')} flashed`);
    await expect.poll(() => device.received).toBe(`${EVERY_BYTE}\r\0\r\n`);
    expect(baud()).toBe(921600);

    flasher.goOn();
    expect(await flasher.finished).toMatchObject({ status: 0, stderr: '' });
    await expect.poll(baud).toBe(115200);
    device.write('\r\nU-Boot\r\n');
    await expect.poll(() => appliance.raw('board')).toBe(`${reply}\r\nU-Boot\r\n`);
    await appliance.logs('board', /break on by rfc2217 127\.0\.0\.1:\d+.*its line settings were reverted/s);
  });

  test('settings sent again and again lose no data and leave no mark', async () => {
    const { box, device, appliance, ports } = await offer('rfc2217');
    // The client sleeps 50 ms before it looks for each answer; without that, 200 rounds are quick.
    const client = pyserial(box, ports[0], 115200, [
      'import time; sleep = time.sleep; time.sleep = lambda seconds: sleep(0.001)',
      "pause('open')",
      "for i in range(200): port.timeout = 60 + i; port.write(b'%d,' % i)",
      "print(port.read_until(b',199,').decode())",
    ]);
    device.listeners.add((bytes) => device.write(bytes));
    await client.pauses('open');
    client.goOn();
    expect(await client.finished).toMatchObject({ status: 0, stdout: `open\n${[...Array(200).keys()]},\n` });
    await appliance.logs('board', 'detach by');
    expect(appliance.log('board')).not.toMatch(/stty|dtr|rts|reverted/);
  });
});

describeWith(['inetutils-telnet'], 'inetutils telnet', () => {
  test('keys go one by one and unechoed, Return is one CR, and a break is logged', async () => {
    const { box, device, appliance, ports } = await offer('telnet');
    const telnet = box.terminal(['inetutils-telnet', '127.0.0.1', String(ports[0])]);
    await appliance.logs('board', 'as writer');
    device.write('Password: ');
    await telnet.shows('Password:');
    telnet.write('\x1b[Asecret');
    await device.receives('secret');
    telnet.write('\r');
    telnet.write('\x1d');
    await telnet.shows('telnet>');
    telnet.write('send brk\r');
    await appliance.logs('board', /break by telnet 127\.0\.0\.1:\d+/);
    telnet.write('.');
    await expect.poll(() => device.received).toBe('\x1b[Asecret\r.');
    expect(telnet.text).not.toContain('secret');
  });
});

test('a writer behind a dead link is taken over from', async () => {
  const { device, appliance, ports } = await offer('raw');
  // The relay connects and then forwards nothing, as after a pulled cable.
  const relay = await serve((socket) => {
    const onward = connect(ports[0], '127.0.0.1').on('error', () => {});
    onTestFinished(() => void [socket.destroy(), onward.destroy()]);
  });
  await Peer.connect(relay);
  await appliance.logs('board', 'as writer');
  const console = appliance.console('board', '--force');
  await appliance.logs('board', /takeover by .* from raw 127\.0\.0\.1/);
  device.write('prompt>');
  await console.shows('prompt>');
  console.write('mine');
  await device.receives('mine');
});

describe('an upload whose sender has left', () => {
  const upload = randomBytes(200_000);

  async function leftBehind() {
    const offered = await offer('raw');
    offered.device.channel.setPaused(true);
    (await Peer.connect(offered.ports[0])).socket.end(upload);
    await offered.appliance.logs('board', 'has left, and stays the writer');
    return offered;
  }

  test('is delivered, and a script is refused meanwhile', async () => {
    const { device, appliance } = await leftBehind();
    expect((await appliance.ctl('send', 'board', 'x')).stderr).toMatch(/in use by raw 127\.0\.0\.1:\d+; --force/);
    device.channel.setPaused(false);
    await appliance.logs('board', 'detach by');
    await expect.poll(() => device.received.length).toBe(upload.length);
    expect(device.received === upload.toString('latin1')).toBe(true);
  });

  test('is named to a console user, who takes over and does not wait behind it', async () => {
    const { device, appliance } = await leftBehind();
    const console = appliance.console('board');
    await console.shows(/read-only: raw 127\.0\.0\.1:\d+ writes/);
    console.write('\x01Tmine');
    await appliance.logs('board', /\d+ bytes of its input were dropped at the takeover/);
    device.channel.setPaused(false);
    await device.receives(/mine$/);
    expect(device.received.length).toBeLessThan(upload.length / 2);
  });
});

test('a client that never reads is dropped, and another client and the log lose nothing', async () => {
  const { box, device, appliance, ports } = await offer('raw ro');
  const [stuck, reader] = [await Peer.connect(ports[0]), await Peer.connect(ports[0])];
  stuck.socket.pause();
  await appliance.logs('board', /as spy.*as spy/s);
  const piece = Buffer.from(`${randomBytes(500).toString('hex')}\r`.repeat(1000));
  const sent = [];
  // One piece at a time, so that the reader is never the one behind, however slow the machine.
  while (sent.length < 50 && !appliance.log('board').includes('dropped')) {
    sent.push(piece);
    device.write(piece);
    await expect.poll(() => reader.received.length).toBe(sent.length * piece.length);
  }
  await appliance.logs('board', `raw 127.0.0.1:${stuck.socket.localPort}: dropped for falling 8 MiB behind`);
  const all = Buffer.concat(sent);
  expect(digest(reader.received)).toBe(digest(all));
  await expect.poll(() => statSync(box.path('logs/board.raw')).size).toBe(all.length);
  expect(digest(readFileSync(box.path('logs/board.raw')))).toBe(digest(all));
});
