import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Termios } from '../../src/os/termios.ts';
import { Sandbox } from '../support/sandbox.ts';
import { freePort, startAppliance } from './support.ts';

const baudOf = (device) => Termios.read(device.fd).baud;

describe('a port', () => {
  it('keeps its viewer, history, log and settings across an unplug, and drops what is typed meanwhile', async () => {
    const box = new Sandbox();
    const first = box.device();
    const appliance = await startAppliance(box, 'logdir logs\nport sw1 ./device 19200');
    const terminal = appliance.console('sw1');
    await appliance.reaches('sw1', { writer: expect.any(String) });
    first.write('before\r\n');
    await terminal.shows('before');
    expect(await appliance.ctl('set', 'sw1', '57600', '-ixon', 'cstopb')).toMatchObject({ stdout: '57600,8N2\n' });

    first.close();
    await appliance.reaches('sw1', { state: 'down', losses: 1 });
    terminal.write('lost');
    await terminal.shows('sw1 is down; nothing was sent');

    const second = box.device();
    await appliance.reaches('sw1', { state: 'up', settings: '57600,8N2' });
    expect(baudOf(second)).toBe(57600);
    second.write('after\r\n');
    terminal.write('kept');
    await second.receives('kept');
    expect(second.received).toBe('kept');
    await terminal.shows(/before\n\[sw1 went down at .*\]\nafter/);
    await appliance.logs('sw1', /\| before\n.*\* down: .*hung up\n.*\* up: .*57600,8N2\n.*\| after\n/s);
    await expect.poll(() => appliance.raw('sw1')).toBe('before\r\nafter\r\n');
    expect(appliance.log('sw1')).not.toMatch(/kept/);
  });

  it('is refused to a session, which is told who holds it', async () => {
    const box = new Sandbox();
    const device = box.device();
    const { daemon } = await startAppliance(box, 'port sw1 ./device');
    expect((await box.run('-dm', device.link)).stderr).toContain(`is busy: held by ttyplexd (pid ${daemon.pid},`);
  });

  it('follows its link when two adapters change places', async () => {
    const box = new Sandbox();
    const before = [box.device('a'), box.device('b')];
    const appliance = await startAppliance(box, 'logdir logs\nport a ./a 9600\nport b ./b 115200');
    for (const device of before) device.close();
    for (const name of ['a', 'b']) await appliance.reaches(name, { state: 'down' });
    // The kernel hands the lowest free number out first, so `b` is likely to get what `a` had.
    const [b, a] = [box.device('b'), box.device('a')];
    for (const name of ['a', 'b']) await appliance.reaches(name, { state: 'up' });
    a.write('from a\n');
    b.write('from b\n');
    await expect.poll(() => [appliance.raw('a'), appliance.raw('b')]).toEqual(['from a\n', 'from b\n']);
    expect([baudOf(a), baudOf(b)]).toEqual([9600, 115200]);
  });

  it('opens with 47 others while one is absent and one hangs in its open', async () => {
    const box = new Sandbox();
    const silent = createServer((socket) => socket.on('error', () => {})).listen(await freePort(), '127.0.0.1');
    onTestFinished(() => void silent.close());
    await expect.poll(() => silent.listening).toBe(true);
    const devices = Array.from({ length: 48 }, (_, i) => box.device(`d${i}`));
    const lines = devices.map((_, i) => `port p${i} ./d${i} 115200`);
    const stuck = `port stuck //rfc2217 127.0.0.1 ${silent.address().port}`;
    const appliance = await startAppliance(box, [stuck, 'port absent ./nothing', ...lines].join('\n'));

    const states = async () => (await appliance.ports()).map(({ state }) => state);
    await expect.poll(states).toEqual(['down', 'down', ...devices.map(() => 'up')]);
    expect((await appliance.port('absent')).reason).toMatch(/no such file/);
    await Promise.all(devices.map((_, i) => appliance.send(`p${i}`, `to ${i}.`)));
    await expect.poll(() => devices.map(({ received }) => received)).toEqual(devices.map((_, i) => `to ${i}.`));
  });

  it('runs a command or reaches a peer in place of a device, and does so again when it ends', async () => {
    const box = new Sandbox();
    const port = await freePort();
    const appliance = await startAppliance(
      box,
      `logdir logs\nport sol sh -c 'echo "started $0"; read line' secret\nport far //telnet 127.0.0.1 ${port}`,
    );
    await appliance.logs('sol', 'started');
    expect((await appliance.port('sol')).device).toBe('sh');
    await appliance.send('sol', '\r');
    await appliance.logs('sol', /down: the command ended with status 0\n.*started/s);

    await appliance.reaches('far', { state: 'down', reason: expect.stringContaining('refused') });
    const peer = createServer((socket) => socket.on('error', () => {}).write('hello\r\n')).listen(port, '127.0.0.1');
    onTestFinished(() => void peer.close());
    await appliance.logs('far', /\| hello/);
  });

  it('has a fixed size, cannot be killed, and takes the window commands that follow it', async () => {
    const box = new Sandbox();
    const [a, b] = [box.device('a'), box.device('b')];
    const config = 'port a ./a\nportsize 100 30\nlinemap to-device cr=lf\nstuff "init\\r"\nport b ./b';
    const appliance = await startAppliance(box, config);
    await a.receives('init\n');
    await appliance.send('b', 'plain\r');
    await b.receives('plain\r');

    const terminal = box.terminal(['ttyplex', '-x', 'console', '-p', 'a'], { cols: 60, rows: 10 });
    await appliance.reaches('a', { writer: expect.any(String), size: { cols: 100, rows: 30 } });
    terminal.colon('kill');
    await terminal.shows('a is a port');

    a.close();
    await appliance.reaches('a', { state: 'down' });
    await box.device('a').receives('init\n');
  });

  it('keeps descriptors and memory flat over many unplugs', async () => {
    const cycles = Number(process.env.UNPLUG_CYCLES ?? 40);
    const box = new Sandbox();
    const names = Array.from({ length: 10 }, (_, i) => `p${i}`);
    let devices = names.map((name) => box.device(name));
    // Resident memory swings with the collector's mood, so the daemon reports what is left after a collection.
    const probe = box.write(
      'probe.cjs',
      "process.on('SIGUSR2', () => (gc(), console.error(JSON.stringify(process.memoryUsage()))));",
    );
    const config = `logdir logs\n${names.map((name) => `port ${name} ./${name} 9600`).join('\n')}`;
    const appliance = await startAppliance(box, config, { env: { NODE_OPTIONS: `--expose-gc --require ${probe}` } });
    const all = async (state) =>
      expect.poll(async () => (await appliance.ports()).every((port) => port.state === state)).toBe(true);
    const cycle = async () => {
      for (const device of devices) device.close();
      await all('down');
      devices = names.map((name) => box.device(name));
      await all('up');
    };
    const { daemon } = appliance;
    const descriptors = () => readdirSync(`/proc/${daemon.pid}/fd`).length;
    const megabytes = async () => {
      daemon.err = '';
      daemon.kill('SIGUSR2');
      await expect.poll(() => daemon.err).toContain('\n');
      const { heapUsed, external } = JSON.parse(daemon.err);
      return (heapUsed + external) / 1024 / 1024;
    };

    await cycle();
    for (const name of names) await appliance.logs(name, /down.*up/s);
    const before = { descriptors: descriptors(), megabytes: await megabytes() };
    for (let done = 0; done < cycles; done += names.length) await cycle();
    await expect.poll(descriptors).toBeLessThanOrEqual(before.descriptors);
    expect(await megabytes()).toBeLessThan(before.megabytes + 3);
    expect((await appliance.port('p0')).losses).toBe(1 + Math.ceil(cycles / names.length));
  }, 600_000);
});
