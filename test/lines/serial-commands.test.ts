import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { C } from '../../src/os/addon.ts';
import { packagePath } from '../../src/os/package.ts';
import { Termios } from '../../src/os/termios.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import { HayesModem } from './hayes.ts';
import { cpuTicks, openFiles, settingsAt, stopOutput } from './serial-support.ts';

/** A terminal on a serial window that has shown its first output. */
async function attached(flags = '115200', commands = []) {
  const box = new Sandbox();
  const device = box.device();
  const terminal = box.attach(['-c', box.write('rc', commands.join('\n')), device.link, flags], { cols: 200 });
  await expect.poll(() => Termios.read(device.fd).get('lflag', C.ECHO)).toBe(0);
  device.write('up\r\n');
  await terminal.shows('up');
  return { box, device, terminal };
}

test('each failure to open leaves one line on the terminal, and status 1', async () => {
  const box = new Sandbox();
  const [free, taken] = [box.device('free'), box.device('taken')];
  await box.start(taken.link, '19200');
  const cases = [
    [[free.link, '9600,bogus'], /unknown line flag 'bogus'/],
    [['/dev/ttyNOSUCH0', '9600'], /cannot open \/dev\/ttyNOSUCH0: no such file or directory$/],
    [['/dev/null'], /\/dev\/null is not a tty device$/],
    [[taken.link, '300'], new RegExp(`taken is busy: held by ttyplex .pid ${box.daemons[0]},`)],
  ];
  await Promise.all(
    cases.map(async ([args, message]) => {
      const terminal = box.attach(args, { cols: 250 });
      await terminal.exits(1);
      await expect.poll(() => terminal.lines.filter(Boolean)).toEqual([expect.stringMatching(message)]);
    }),
  );
  expect([settingsAt(free).baud, settingsAt(taken).baud]).toEqual([38_400, 19_200]);
});

test('an unplug is announced, the descriptor is closed, and the daemon is idle', async () => {
  const { box, device, terminal } = await attached('115200', ['zombie kr']);
  const [daemon] = box.daemons;
  device.close();
  await terminal.shows(/up\n=== \S+ hung up/);
  await expect.poll(() => openFiles(daemon).filter((path) => path.startsWith('/dev/pts'))).toEqual([]);
  // A daemon that spun would never go ten samples without using a tick.
  const samples = [];
  const isIdle = () => samples.push(cpuTicks(daemon)) > 10 && samples.at(-1) === samples.at(-11);
  await expect.poll(isIdle).toBe(true);
});

test('when the only line hangs up, the session ends with the reason', async () => {
  const { device, terminal } = await attached();
  device.close();
  await terminal.exits(1);
  await terminal.shows(`${device.link} hung up`);
});

test('stty changes a live line, and shows it', async () => {
  const { device, terminal } = await attached('9600');
  terminal.colon('stty 250000 7o2,crtscts');
  await terminal.shows('250000,7O2,crtscts');
  expect(settingsAt(device)).toMatchObject({ baud: 250_000, cstopb: true, crtscts: true });
});

test('a request that cannot be met names the cause', async () => {
  const { box, device } = await attached();
  const failure = async (...words) => {
    const { status, stdout, stderr } = await box.run('-X', ...words);
    return status === 1 && stdout + stderr;
  };
  expect(await failure('dtr', 'pulse')).toContain(`${device.link} has no modem lines`);
  expect(await failure('linemap', 'from-device', 'lf=nl')).toContain("'lf=nl' is no mapping");
  await box.command('screen', '-t', 'shell', 'cat');
  expect(await failure('stty', '9600')).toContain('shell is not a serial line');
});

describe('behind 100 kB of input that XOFF has stopped', () => {
  const paste = 'x'.repeat(100_000);

  async function stopped() {
    const started = await attached('115200,ixon', ['zombie kr', 'msgminwait 0']);
    const { box, device, terminal } = started;
    await stopOutput(device, () => terminal.text);
    await box.command('eval', `readreg p ${box.write('paste', paste)}`, 'paste p');
    return started;
  }

  test('a break returns, and stty -ixon frees it all', async () => {
    const { box, device } = await stopped();
    await box.command('break');
    expect(device.received).toBe('');
    await box.run('-X', 'stty', '-ixon');
    await expect.poll(() => device.received.length).toBe(paste.length);
  });

  test('a hang-up says how much was not sent', async () => {
    const { device, terminal } = await stopped();
    const said = [];
    terminal.xterm.onWriteParsed(() => said.push(terminal.text));
    device.close();
    await expect.poll(() => said.join()).toContain('hung up: 100000 bytes were not sent');
  });
});

describe('linemap', () => {
  test('from the device cures a staircase and overprinting, and the log stays raw', async () => {
    const rc = ['deflinemap from-device lf=crlf,cr=crlf', 'logfile raw', 'logfile flush 0', 'deflog on'];
    const { box, device, terminal } = await attached('115200', rc);
    device.write('bare lf\nbare cr\rsplit\r');
    await terminal.shows('split');
    device.write('\nend');
    await terminal.shows('up\nbare lf\nbare cr\nsplit\nend');
    await expect.poll(() => box.read('raw')).toBe('up\r\nbare lf\nbare cr\rsplit\r\nend');
  });

  test('to the device maps Return and backspace, until it is turned off', async () => {
    const { box, device, terminal } = await attached();
    terminal.colon('linemap to-device cr=crlf,del=bs');
    terminal.write('a\x7f\r');
    await device.receives(/^a\x08\r\n$/);
    await box.run('-X', 'linemap', 'off');
    terminal.write('b\x7f\r');
    await device.receives(/\nb\x7f\r$/);
  });
});

describe('txdelay', () => {
  test('paces typing, stuff and paste alike, and the last of it survives a quit', async () => {
    const { box, device, terminal } = await attached('115200', ['deftxdelay 20', 'register p paste']);
    const start = performance.now();
    terminal.write('typed');
    terminal.colon('eval "stuff stuff" "paste p" quit');
    await device.receives('typedstuffpaste');
    expect(performance.now() - start).toBeGreaterThan(14 * 19);
    await expect.poll(() => box.daemons).toEqual([]);
  });

  test('Ctrl-C drops what is waiting; a shell is not paced by deftxdelay', async () => {
    const { box, device, terminal } = await attached('115200', ['deftxdelay 200']);
    await box.command('stuff', 'x'.repeat(1000));
    terminal.write('\x03');
    await device.receives(/^x{1,999}\x03$/);
    await terminal.shows(/\d+ bytes that were waiting were not sent/);
    await box.command('screen', 'cat');
    expect(await box.query('txdelay')).toContain('txdelay 0 0');
  });
});

describeWith(['ppp'], "the guide's chat recipe", () => {
  const binding = /^bind G (exec .*)$/m.exec(readFileSync(packagePath('docs/modems.md'), 'utf8'));

  test('gives up on a busy number, dials another from a key, and hands the line back', async () => {
    const { box, device, terminal } = await attached('38400,-clocal', [binding[0]]);
    const modem = new HayesModem(device);
    const chatEnds = () => expect.poll(() => box.query('exec')).not.toContain('chat');

    terminal.colon(binding[1].replace('5551234', '5550000'));
    await expect.poll(() => modem.commands).toEqual(['ATZ', 'ATDT5550000']);
    await chatEnds();
    terminal.write('\x01G');
    await expect.poll(() => modem.online).toBe(true);
    await chatEnds();

    device.write('router login: ');
    await terminal.shows('router login:');
    terminal.write('admin\r');
    await expect.poll(() => modem.remoteHeard).toBe('admin\r');
  });
});
