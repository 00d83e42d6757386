import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';
import { startAppliance } from './support.ts';

describe('an appliance', () => {
  it('that runs out of descriptors serves the ports it has, and then brings back the one that it lost', async () => {
    const box = new Sandbox();
    const [kept, lost] = ['kept', 'lost'].map((name) => box.device(name));
    const appliance = await startAppliance(box, 'logdir logs\nport kept ./kept\nport lost ./lost');
    const viewer = appliance.console('kept');
    await viewer.shows('kept');
    const limit = (count) => execFileSync('prlimit', [`--pid=${appliance.daemon.pid}`, `--nofile=${count}:`]);

    limit(3);
    lost.close();
    const returned = box.device('lost');
    await expect.poll(() => appliance.daemon.out).toMatch(/"lost".*down: .*too many open files/);
    kept.write('still here\r\n');
    await viewer.shows('still here');

    limit(1024);
    await appliance.reaches('lost', { state: 'up' });
    returned.write('back\r\n');
    await appliance.logs('lost', /down: .*up: .*\| back\n/s);
    await appliance.logs('kept', '| still here\n');
  });

  it('that has no descriptor left logs all of a burst on a port that nobody watches', async () => {
    const box = new Sandbox();
    const device = box.device();
    const appliance = await startAppliance(box, 'logdir logs\nport sw1 ./device 9600');
    device.write('open\r\n');
    await expect.poll(() => appliance.raw('sw1')).toBe('open\r\n');
    await appliance.logs('sw1', '| open');
    execFileSync('prlimit', [`--pid=${appliance.daemon.pid}`, '--nofile=3:']);
    const burst = Array.from({ length: 100_000 }, (_, n) => `${n}\r\n`).join('');
    device.write(burst);
    await expect.poll(() => appliance.raw('sw1').length).toBe(`open\r\n${burst}`.length);
    expect(appliance.daemon.out).not.toContain('internal error');
  });

  it.each([
    ['allow nobody read sw1', 0o700, true],
    ['allow nobody read sw1', 0o755, false],
    ['allow counter1 read sw1', 0o700, false],
  ])('warns if its users cannot reach its socket: `%s`, case %#', async (grant, mode, warns) => {
    const box = new Sandbox();
    chmodSync(box.env.SCREENDIR, mode);
    const { daemon } = await startAppliance(box, `port sw1 ./device\n${grant}`);
    expect(daemon.out.includes('the users on allow lines cannot reach')).toBe(warns);
  });

  it('does not let the log claim a change of line that failed', async () => {
    const box = new Sandbox();
    box.device();
    const appliance = await startAppliance(box, 'logdir logs\nport sw1 ./device');
    expect((await appliance.ctl('dtr', 'sw1', 'off')).status).toBe(1);
    await appliance.logs('sw1', /\* dtr off by .*\n.*\* dtr off failed: .*has no modem lines\n/);
  });

  it('whose socket a cleaner has removed can be reached again', async () => {
    const box = new Sandbox();
    box.device();
    const appliance = await startAppliance(box, 'port sw1 ./device');
    rmSync(box.path('sockets/ttyplex'), { recursive: true });
    await expect.poll(async () => (await appliance.ctl('ports')).stdout).toMatch(/sw1 +up/);
  });
});
