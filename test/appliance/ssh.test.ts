// The shipped sshd drop-in, under a real sshd on loopback. Its accounts exist only in a private mount namespace.

import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/os/package.ts';
import { OtherUser } from '../support/other-user.ts';
import { describeWith } from '../support/peers.ts';
import { program, Sandbox } from '../support/sandbox.ts';
import { freePort, startAppliance } from './support.ts';

const UIDS = { operator1: 61001, operator2: 61002 };

/** Starts an argv where the accounts exist, and where sshd finds its own folder and no utmp to write. */
function withAccounts(box) {
  const users = Object.entries(UIDS).map(([name, uid]) => `${name}:*:${uid}:65534::/:/bin/sh\n`);
  box.write('passwd', readFileSync('/etc/passwd', 'utf8') + users.join(''));
  box.write('group', `${readFileSync('/etc/group', 'utf8')}ttyplex-users:x:61000:${Object.keys(UIDS)}\n`);
  const mounts = [
    'mount --bind passwd /etc/passwd',
    'mount --bind group /etc/group',
    'mount -t tmpfs -o mode=755 none /run',
    'mount -t tmpfs none /var/log',
    'mkdir /run/sshd',
  ];
  return (argv) => ['unshare', '-m', 'sh', '-c', `${mounts.join(' && ')} && exec "$@"`, 'sh', ...argv];
}

async function startSshd(box, inNamespace) {
  const ctl = new OtherUser(box, 'nobody', { sharesSockets: true }).argv(['ttyplexctl']).slice(-2);
  box.write('bin/ttyplexctl', `#!/bin/sh\nexec ${ctl.join(' ')} "$@"\n`, { mode: 0o755 });
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', box.path(key)]);
  const port = await freePort();
  const config = `Include ${packagePath('config/sshd-ttyplex.conf')}
ListenAddress 127.0.0.1:${port}
HostKey ${box.path('host')}
AuthorizedKeysFile ${box.path('user.pub')}
StrictModes no
UsePAM no
PidFile none
PrintMotd no
Subsystem sftp internal-sftp
SetEnv PATH=${box.path('bin')}:/usr/bin:/bin SCREENDIR=${box.env.SCREENDIR}
`;
  const sshd = box.spawn(inNamespace(['/usr/sbin/sshd', '-D', '-e', '-f', box.write('sshd_config', config)]));
  await expect.poll(() => sshd.err).toContain('Server listening');
  const options = ['StrictHostKeyChecking=no', 'UserKnownHostsFile=/dev/null', 'BatchMode=yes', 'LogLevel=INFO'];
  return [
    'ssh',
    '-F',
    'none',
    '-i',
    box.path('user'),
    '-p',
    String(port),
    ...options.flatMap((option) => ['-o', option]),
  ];
}

describeWith(['root', 'openssh-server', 'openssh-client'], 'the sshd drop-in', () => {
  it('lands two users on their ports or a menu, and gives them nothing else', async () => {
    const box = new Sandbox();
    const [sw1, sw2] = [box.device('sw1'), box.device('sw2')];
    const inNamespace = withAccounts(box);
    const config =
      'logdir logs\nport sw1 ./sw1\nport sw2 ./sw2\nallow @ttyplex-users write sw1\nallow operator2 write sw2';
    const appliance = await startAppliance(box, config, {
      wrap: ([name, ...args]) => inNamespace([...program(name), ...args]),
    });
    const ssh = await startSshd(box, inNamespace);

    const first = box.terminal([...ssh, '-t', 'operator1@127.0.0.1', 'sw1']);
    await appliance.reaches('sw1', { writer: 'operator1' });
    first.write('from the first');
    await sw1.receives('from the first');

    const second = box.terminal([...ssh, 'operator2@127.0.0.1']);
    await second.shows(/sw1 +up +operator1 on .*\n sw2 +up/);
    second.write('\r');
    await second.shows('sw1 is read-only: operator1');
    second.write('\x01T');
    await first.shows('takeover by operator2');
    await appliance.logs('sw1', /takeover by operator2 on \S+ from operator1/);

    mkdirSync(box.path('open'));
    chmodSync(box.path('open'), 0o777);
    const planted = box.path('open/planted');
    const asFirst = (options, ...words) => box.spawn([...ssh, ...options, 'operator1@127.0.0.1', ...words]).finished;
    const refusal = (text) => ({ status: 1, stdout: expect.stringContaining(text) });
    const [shellText, option, otherPort, sftp, forward, listing] = await Promise.all([
      asFirst(['-tt'], `sw1; touch ${planted} $(touch ${planted})`),
      asFirst(['-tt'], '--', '--force'),
      asFirst(['-tt'], 'sw2'),
      asFirst(['-s'], 'sftp'),
      asFirst(['-W', `127.0.0.1:${ssh[6]}`]),
      asFirst(['-T']),
    ]);
    expect(shellText).toMatchObject(refusal('is no name'));
    expect(option).toMatchObject(refusal('is no name'));
    expect(otherPort).toMatchObject(refusal("no port 'sw2'"));
    expect(sftp).toMatchObject({ status: 1, stdout: '' });
    expect(forward).toMatchObject({ status: 255, stderr: expect.stringContaining('prohibited') });
    expect(listing.stdout).toMatch(/^NAME.*\nsw1 .*\n$/);
    expect(existsSync(planted)).toBe(false);
    expect(sw2.received).toBe('');

    for (const terminal of [first, second]) terminal.write('\x01d');
    for (const terminal of [first, second]) await terminal.exits(0);
    await appliance.reaches('sw1', { viewers: [] });
  });
});
