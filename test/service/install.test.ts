import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/os/package.ts';
import { freePort } from '../appliance/support.ts';
import { Sandbox } from '../support/sandbox.ts';

const install = (box, ...args) => box.spawn(['node', packagePath('systemd/install.mjs'), ...args]).finished;

test("the installed copy runs by itself, is open to all users, and an upgrade keeps the site's files", async () => {
  const box = new Sandbox();
  const site = ['root/etc/ttyplex/ttyplexd.conf', 'root/etc/udev/rules.d/70-ttyplex-ports.rules'];
  expect(await install(box, '--root', 'root')).toMatchObject({ status: 0, stderr: '' });
  expect(box.read(site[0])).toContain('logdir /var/log/ttyplex');
  for (const path of site) box.write(path, '# ours\n');
  const stale = box.write('root/usr/local/lib/ttyplex/dist/stale.cjs', '');

  expect(await install(box, '--root', 'root')).toMatchObject({ status: 0, stderr: '' });
  expect([...site.map((path) => box.read(path)), existsSync(stale)]).toEqual(['# ours\n', '# ours\n', false]);
  expect(execFileSync('find', [box.path('root'), '!', '-perm', '-o=r'], { encoding: 'utf8' })).toBe('');

  // Each line loads another dependency.
  const config = box.write('conf', `port shell cat\nmetrics ${await freePort()}\ndefencoding koi8-r\n`);
  const bin = (name) => ['node', box.path(`root/usr/local/lib/ttyplex/src/bin/${name}.cjs`)];
  const daemon = box.spawn([...bin('ttyplexd'), '--config', config]);
  await expect.poll(() => daemon.out + daemon.err).toContain('"ready"');
  expect((await box.spawn([...bin('ttyplexctl'), 'ports']).finished).stdout).toMatch(/shell +up/);
});

test('a wrong option is refused before anything is written', async () => {
  const box = new Sandbox();
  const { status, stderr } = await install(box, '--root', 'root', '--prefix', '/opt');
  expect([status, existsSync(box.path('root'))]).toEqual([1, false]);
  expect(stderr).toContain("Unknown option '--prefix'");
});
