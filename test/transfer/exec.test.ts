import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { startSer2net } from '../network/peers.ts';
import { describeWith } from '../support/peers.ts';
import { isRunning, Sandbox } from '../support/sandbox.ts';
import { expectNoFilter, expectShellAnswers, openDevice, openShell, WINDOW_TYPES } from './far-end.ts';

async function pidIn(box, name) {
  await expect.poll(() => box.read(name)).toMatch(/^\d+\n$/);
  return Number(box.read(name));
}

describeWith(['less', 'inetutils-telnetd'], "the manual's examples", () => {
  test('a second shell takes the keyboard, in each spelling', async () => {
    const box = new Sandbox();
    const terminal = await openShell(box, 'program');
    terminal.write('outer=yes\r');
    for (const [i, line] of ['exec ... /bin/sh', 'exec /bin/sh', '!/bin/sh', 'exec.../bin/sh'].entries()) {
      terminal.colon(line);
      terminal.write(`echo "inner ${i} [$outer]"; exit\r`);
      await terminal.shows(`inner ${i} []`);
      await expectNoFilter(box);
    }
    terminal.write('echo "[$outer]"\r');
    await terminal.shows('[yes]');
  });

  test('stty changes the speed of a serial port, in each spelling', async () => {
    const box = new Sandbox();
    const { device, terminal } = await openDevice(box);
    for (const line of ['exec !.. stty 38400', 'exec ! stty 4800', '!!stty 19200']) {
      terminal.colon(line);
      await expect.poll(() => box.query('info')).toContain(`${line.split(' ').at(-1)} 8N1`);
      await expectNoFilter(box);
    }
    expect(execFileSync('stty', ['speed'], { stdio: [device.fd] }).toString()).toBe('19200\n');
  });

  test.each(['stty 19200', "sh -c 'stty 19200'"])("%s changes the speed of a program's terminal", async (program) => {
    const box = new Sandbox();
    const terminal = await openShell(box, 'program');
    terminal.colon(`!!${program}`);
    await expectNoFilter(box);
    terminal.write('echo at $(stty speed)\r');
    await terminal.shows('at 19200');
  });

  test.each(WINDOW_TYPES)('less pages the output of a %s window', async (type) => {
    const box = new Sandbox();
    const terminal = await openShell(box, type);
    terminal.write('mkfifo go; echo wait$?; cat go; seq -f row%g 100\r');
    await terminal.shows('wait0');
    terminal.colon('|less');
    await expect.poll(() => box.query('exec')).toBe('Filter running: !..| less');
    box.write('far/go', '');
    await terminal.shows(/row20\b/);
    expect(terminal.text).not.toContain('row40');
    terminal.write(' ');
    await terminal.shows('row40');
    terminal.write('q');
    await expectNoFilter(box);
    await expectShellAnswers(terminal);
  });

  test.each(WINDOW_TYPES)('sed rings the bell for an error in a %s window', async (type) => {
    const box = new Sandbox();
    const terminal = await openShell(box, type, 'vbell off');
    terminal.colon('!:sed -n s/.*Error.*/\\007/p');
    await expectShellAnswers(terminal);
    terminal.received = '';
    terminal.write("echo Err''or 5\r");
    await terminal.shows('Error 5');
    await terminal.receives('\x07');
  });
});

describeWith(['ser2net'], 'on an RFC 2217 line', () => {
  test('stty changes the speed of the remote port', async () => {
    const box = new Sandbox();
    const device = box.device();
    await box.start('//rfc2217', '127.0.0.1', String(await startSer2net(box, device.path)), '9600');
    await expect.poll(() => box.query('info')).toContain('9600 8N1');
    await box.command('exec', '!', 'stty', '19200');
    await expect.poll(() => box.query('info')).toContain('19200 8N1');
    expect(execFileSync('stty', ['speed'], { stdio: [device.fd] }).toString()).toBe('19200\n');
  });
});

describeWith(['ppp'], 'chat', () => {
  test('dials on a serial line, and what follows its last word reaches the window', async () => {
    const box = new Sandbox();
    const { device, terminal } = await openDevice(box);
    terminal.colon("exec !! chat '' ATZ OK ATDT5550100 CONNECT");
    await device.receives('ATZ\r');
    device.write('OK\r\n');
    await device.receives('ATDT5550100\r');
    device.write('CONNECT 9600\r\nlogin:');
    await terminal.shows('login:');
  });
});

describe('a subprocess', () => {
  test('is what kill ends first, even if it ignores the hang-up, and no second one starts beside it', async () => {
    const box = new Sandbox();
    const terminal = await openShell(box, 'program');
    box.write('stubborn', 'trap "" HUP; echo $$ > pid; exec sleep 600\n');
    await box.command('exec', 'sh', 'stubborn');
    const pid = await pidIn(box, 'pid');
    expect((await box.run('-X', 'exec', 'true')).stderr).toContain('Filter running: ... sh stubborn');
    await box.command('kill');
    expect(isRunning(pid)).toBe(false);
    await expectShellAnswers(terminal);
  });

  test('gets the port blocking and unlocked, and nothing that it started keeps the port', async () => {
    const box = new Sandbox();
    const { device, terminal } = await openDevice(box);
    box.write('leaver', 'trap "" HUP; sleep 600 <&1 & echo $! > left; echo $$ > pid; read line\n');
    await box.command('exec', '!!', 'sh', 'leaver');
    const pid = await pidIn(box, 'pid');
    const info = readFileSync(`/proc/${pid}/fdinfo/0`, 'utf8');
    expect(readlinkSync(`/proc/${pid}/fd/0`)).toBe(device.path);
    expect(Number.parseInt(/flags:\s*(\d+)/.exec(info)[1], 8) & 0o4000).toBe(0);
    expect(info).not.toContain('lock:');
    device.write('done\n');
    const left = await pidIn(box, 'left');
    await expect.poll(() => isRunning(left)).toBe(false);
    device.write('read again');
    await terminal.shows('read again');
  });

  test.each([
    ['!!', 'after'],
    [':!', 'read\nafter'],
  ])('with the pattern %s on a serial line leaves %j in the log', async (pattern, logged) => {
    const box = new Sandbox();
    const { device } = await openDevice(box, 'logfile raw\nlogfile flush 0\ndeflog on');
    await box.command('exec', pattern, 'head', '-n1');
    device.write('read\n');
    await device.receives('read');
    await expectNoFilter(box);
    device.write('after');
    await expect.poll(() => box.read('raw')).toBe(logged);
  });

  test('that is killed leaves the port as it found it', async () => {
    const box = new Sandbox();
    const { device, terminal } = await openDevice(box);
    await box.command('exec', '!', 'sh', '-c', 'stty 300 icanon; echo 1 > set; exec sleep 600');
    await pidIn(box, 'set');
    await box.command('kill');
    expect(await box.query('info')).toContain('9600 8N1');
    device.write('no line end');
    await terminal.shows('no line end');
  });

  test('ends with its session, and leaves no descriptor behind in the daemon', async () => {
    const box = new Sandbox();
    await box.start('cat');
    const ptys = () => {
      const folder = `/proc/${box.daemons[0]}/fd`;
      const links = readdirSync(folder).map((fd) => `${folder}/${fd}`);
      return links.filter((link) => existsSync(link) && readlinkSync(link).startsWith('/dev/pt')).length;
    };
    const before = ptys();
    await box.command('exec', '!!', 'sh', '-c', 'exec sleep 600');
    expect(ptys()).toBeGreaterThan(before);
    await box.command('kill');
    expect(ptys()).toBe(before);
    box.write('sleeper', 'trap "" HUP; echo $$ > pid; exec sleep 600\n');
    await box.command('exec', 'sh', 'sleeper');
    const pid = await pidIn(box, 'pid');
    await box.command('quit');
    await expect.poll(() => isRunning(pid)).toBe(false);
  });

  test('follows the size of its window', async () => {
    const box = new Sandbox();
    const terminal = await openShell(box, 'program');
    terminal.colon('!sh');
    await expect.poll(() => box.query('exec')).toContain('... sh');
    terminal.resize(100, 30);
    await expect.poll(() => box.query('info')).toContain('(100,30)');
    terminal.write('stty size\r');
    await terminal.shows('30 100');
  });

  test('passes megabytes to a reader without loss', async () => {
    const box = new Sandbox();
    const terminal = await openShell(box, 'program');
    terminal.write('stty -opost -echo; mkfifo go; echo wait$?; cat go; seq 500000\r');
    await terminal.shows('wait0');
    box.write('reader', 'head -n 500000 | cksum > sum\n');
    await box.command('exec', '!', 'sh', 'reader');
    box.write('far/go', '');
    await expect.poll(() => box.read('sum')).toBe(execFileSync('sh', ['-c', 'seq 500000 | cksum']).toString());
  });

  test('that cannot be started is named, and the window stays free', async () => {
    const box = new Sandbox();
    await box.start('cat');
    expect((await box.run('-X', 'exec', 'no-such-program')).stderr).toContain("Cannot exec 'no-such-program'");
    expect((await box.run('-X', 'exec', '!!')).stderr).toContain('missing the program');
    await expectNoFilter(box);
  });
});

describeWith(['screen'], 'exec in a startup file', () => {
  test.each(['ttyplex', 'screen'])('%s passes over it before the first window, and runs it after', async (name) => {
    const box = new Sandbox(name);
    box.write('.screenrc', 'exec touch early\nscreen cat\nexec touch late\n');
    await box.start();
    await expect.poll(() => existsSync(box.path('late'))).toBe(true);
    expect(existsSync(box.path('early'))).toBe(false);
  });
});
