import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Termios } from '../../src/os/termios.ts';
import { Sandbox } from '../support/sandbox.ts';
import { fill, record } from './contract.ts';
import { openFiles, openSerial, settingsAt, startSerial, stopOutput, XON } from './serial-support.ts';

describe('opening', () => {
  test('a port in its default mode is raw at once: it echoes nothing and sends nothing unasked', async () => {
    const { device, line, seen } = await startSerial(new Sandbox());
    device.write('Hit any key to stop autoboot\r\n\x03\x7f');
    await expect.poll(() => seen.data).toBe('Hit any key to stop autoboot\r\n\x03\x7f');
    line.write(Buffer.from('mark\n'));
    await device.receives('mark');
    expect(device.received).toBe('mark\n');
  });

  test('unnamed speed and framing stay, and flow control and hupcl go', async () => {
    const box = new Sandbox();
    const device = box.device();
    execFileSync('stty', ['-F', device.path, '2400', 'cstopb', 'crtscts', 'ixon', 'ixoff', 'hupcl', '-clocal']);
    record(await openSerial(box, device));
    expect(settingsAt(device)).toMatchObject({ baud: 2400, cstopb: true, clocal: true });
    expect(settingsAt(device)).toMatchObject({ crtscts: false, ixon: false, ixoff: false, hupcl: false });
  });

  test.each([300, 74_880, 250_000, 460_800, 1_500_000])('%i baud reaches the driver', async (baud) => {
    const { device } = await startSerial(new Sandbox(), `${baud}`);
    expect(Termios.read(device.fd).baud).toBe(baud);
  });

  test.each(['ixon', 'ixoff', 'ixany', 'istrip', 'parodd', 'cmspar', 'cstopb', 'crtscts', 'clocal', 'hupcl'])(
    '%s is set and cleared, as stty sees it',
    async (flag) => {
      const { device, line } = await startSerial(new Sandbox(), flag);
      const seenByStty = () => {
        const stdio = [device.fd, 'pipe', 'inherit'];
        return execFileSync('stty', ['-a'], { stdio, encoding: 'utf8' }).split(/\s+/);
      };
      expect(seenByStty()).toContain(flag);
      await line.port.configure({ [flag]: false });
      expect(seenByStty()).toContain(`-${flag}`);
    },
  );

  test('a pty, which cannot hold seven bits or parity, accepts and remembers them', async () => {
    const { line } = await startSerial(new Sandbox(), '9600 7E1');
    await line.port.configure({ baud: 19_200 });
    await line.port.reopen();
    expect(await line.describe()).toBe('19200 7E1');
  });

  test('XOFF works though the last program left other flow-control characters', async () => {
    const box = new Sandbox();
    const device = box.device();
    execFileSync('stty', ['-F', device.path, 'stop', 'undef', 'start', 'undef']);
    const line = await openSerial(box, device, 'ixon');
    const seen = record(line);
    await stopOutput(device, () => seen.data);
    expect(line.write(Buffer.from('x'))).toBe(false);
  });
});

describe('a line stopped by XOFF', () => {
  async function stopped(box, name) {
    const started = await startSerial(box, '115200,ixon', name);
    await stopOutput(started.device, () => started.seen.data);
    expect(started.line.write(Buffer.from('held'))).toBe(false);
    return started;
  }

  test('goes on after XON', async () => {
    const { device } = await stopped(new Sandbox());
    device.write(XON);
    await device.receives('held');
  });

  test('takes a new speed and a break, and is freed by -ixon with nothing lost', async () => {
    const { device, line, seen } = await stopped(new Sandbox());
    await line.port.configure({ baud: 57_600 });
    await line.sendBreak(1, 'TIOCSBRK');
    expect([settingsAt(device).baud, device.received]).toEqual([57_600, '']);
    await line.port.configure({ ixon: false });
    await device.receives('held');
    expect(seen.drops).toEqual([]);
  });

  test('drops its output on request, and not what is written next', async () => {
    const { device, line, seen } = await stopped(new Sandbox());
    const { drains } = seen;
    line.discardOutput();
    expect(seen.drains).toBeGreaterThan(drains);
    line.write(Buffer.from('next'));
    device.write(XON);
    await device.receives('next');
    expect(device.received).toBe('next');
  });

  test('closes, says what it dropped, and does not hold up another port', async () => {
    const box = new Sandbox();
    const five = await Promise.all(['a', 'b', 'c', 'd', 'e'].map((name) => stopped(box, name)));
    const sixth = await startSerial(box);
    const order = [];
    const closes = five.map(({ line }) => line.close().then(() => order.push('closed')));
    await new Promise((resolve) => {
      sixth.device.listeners.add(resolve);
      sixth.line.write(Buffer.from('x'));
    });
    order.push('answered');
    await Promise.all(closes);
    expect(order[0]).toBe('answered');
    expect(five[0].seen.drops).toEqual([{ count: 4, cause: `${box.path('a')} was closed` }]);
  });
});

describe('the end of a line', () => {
  test('a close first sends what was written', async () => {
    const { device, line } = await startSerial(new Sandbox());
    device.channel.setPaused(true);
    const written = fill(line);
    const closing = line.close();
    device.channel.setPaused(false);
    await closing;
    await expect.poll(() => device.received.length).toBe(written.length);
  });

  test('an empty read is no hang-up, after another program has set VMIN to 0', async () => {
    const { device, seen } = await startSerial(new Sandbox());
    execFileSync('stty', ['min', '0'], { stdio: [device.fd, 'ignore', 'inherit'] });
    device.write('x'.repeat(1500));
    await expect.poll(() => seen.data.length).toBe(1500);
    expect(seen.ends).toEqual([]);
  });

  test('a hang-up counts the backlog that it cost', async () => {
    const { device, line, seen } = await startSerial(new Sandbox(), 'ixon');
    await stopOutput(device, () => seen.data);
    line.write(Buffer.from('12345'));
    device.close();
    await expect.poll(() => seen.ends).toEqual([{ reason: `${device.link} hung up`, status: 1 }]);
    expect(seen.drops).toEqual([{ count: 5, cause: `${device.link} hung up` }]);
  });

  test('an unplug during a break fails the break, ends the line and releases the descriptor', async () => {
    const { device, line, seen } = await startSerial(new Sandbox());
    await line.port.setBreak(true);
    const breaking = line.sendBreak(600_000, 'TIOCSBRK').catch((error) => error.message);
    device.close();
    await expect.poll(() => seen.ends).toHaveLength(1);
    await line.close();
    expect(await breaking).toContain(device.link);
    expect(openFiles()).not.toContain(`${device.path} (deleted)`);
  });

  test('an unplug during a reopen ends the line once', async () => {
    const { device, line, seen } = await startSerial(new Sandbox());
    const reopening = line.port.reopen();
    device.close();
    await expect(reopening).rejects.toThrow(device.link);
    expect(seen.ends).toEqual([{ reason: `${device.link} hung up`, status: 1 }]);
  });

  test('a reopen keeps the settings and the bytes of both sides', async () => {
    const { device, line, seen } = await startSerial(new Sandbox(), '74880,cstopb');
    const reopening = line.port.reopen();
    device.write('during');
    await reopening;
    line.write(Buffer.from('after'));
    await device.receives('after');
    expect([seen.data, device.received, await line.describe()]).toEqual(['during', 'after', '74880 8N2']);
  });

  test('a hundred opens and closes, with a child started in between, leave the port free', async () => {
    const box = new Sandbox();
    const device = box.device();
    const copies = () => openFiles().filter((path) => path === device.path).length;
    const before = copies();
    for (let cycle = 0; cycle < 100; cycle++) {
      const line = await openSerial(box, device);
      record(line);
      if (cycle % 25 === 0) box.spawn(['sleep', '600']);
      await line.close();
    }
    expect(copies()).toBe(before);
    for (const child of box.children) expect(openFiles(child.pid)).not.toContain(device.path);
    const fd = openSync(device.path, constants.O_RDWR | constants.O_NOCTTY);
    execFileSync('flock', ['-n', '3'], { stdio: ['ignore', 'ignore', 'inherit', fd] });
    closeSync(fd);
  });
});
