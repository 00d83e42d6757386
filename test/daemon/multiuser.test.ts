import { readdirSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { OtherUser } from '../support/other-user.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import { attachTo, configure, expectOnly, SUCCESS, sharedSession, socketFolder, tell } from './support.ts';

const DENIED = 'permission denied (user games)';

/** Types at a display, and waits for a message that was not there before. */
async function answers(terminal, keys, message) {
  terminal.colon('echo -');
  await expect.poll(() => terminal.lines.at(-1)).toBe('-');
  terminal.write(keys);
  await terminal.shows(message);
}

const colon = (line) => `\x01:${line}\r`;

describeWith(['root'], 'a multiuser session', () => {
  test('admits the users on its list, while it is multiuser', async () => {
    const { box, guest, first, asGuest } = await sharedSession();
    const stranger = guest.attach(['-x', 'root/test']);
    await stranger.exits(1);
    expect(stranger.received).toContain('you have no access to session');
    expect((await asGuest('-X', 'quit')).stderr).toContain('games has no access to session');
    expect((await guest.run('-ls', 'root/')).stdout).toContain('(Private)');

    await configure(box, 'acladd games');
    expect((await guest.run('-ls', 'root/')).stdout).toContain('(Multi, detached)');
    let terminal = await attachTo(guest, 'first');
    terminal.write('hello');
    await first.receives('hello');
    await box.attach(['-r', '-p', 'first']).shows('text of first');
    await configure(box, 'acldel games');
    await terminal.exits(0);

    await configure(box, 'addacl games', 'sessionname renamed');
    terminal = await attachTo(guest, 'first', 'root/renamed');
    await configure(box, 'multiuser off');
    await terminal.exits(0);
    expect(readdirSync(`${socketFolder(box)}-shared`)).toEqual([]);
    expect(statSync(socketFolder(box)).mode & 0o777).toBe(0o700);
  });

  test('needs no privileges on either side', async () => {
    const box = new Sandbox();
    const [owner, guest] = [new OtherUser(box, 'daemon'), new OtherUser(box, 'nobody')];
    guest.env.SCREENDIR = owner.env.SCREENDIR;
    const rc = box.write('rc', 'multiuser on\nacladd nobody\n', { mode: 0o644 });
    expect(await owner.run('-c', rc, '-dmS', 'lab')).toEqual(SUCCESS);
    const terminal = guest.attach(['-x', 'daemon/']);
    await terminal.shows('$');
    terminal.write('echo runs as $(id -un)\r');
    await terminal.shows('runs as daemon');
    expect((await guest.run('-x', 'no-such-user/')).stderr).toContain("Cannot identify account 'no-such-user'");
  });

  test('a user without the write bit cannot write in any way', async () => {
    const { box, guest, first, second, asGuest } = await sharedSession('aclchg games -w first', 'register r typed');
    const owner = await attachTo(box, 'first');
    const terminal = await attachTo(guest, 'first');
    const lines = ['stuff x', 'paste r', 'process r', 'meta', 'xon', 'xoff', 'break', 'pow_break', 'stty 300'];
    for (const line of [...lines, 'dtr off', 'rts off', 'at first stuff x', 'at root* stuff x', 'exec !.. echo x'])
      await answers(terminal, colon(line) + (line === 'pow_break' ? 'y' : ''), DENIED);
    await answers(terminal, 'x', DENIED);
    await answers(terminal, colon('writelock on'), 'may not write');
    for (const line of ['colon "stuff x\\n"', 'process r', 'digraph a:', 'meta'])
      await answers(terminal, colon(`at root* ${line}`), /another user's|display required|permission denied/);
    expect((await asGuest('-p', 'first', '-X', 'stuff', 'x')).stderr).toContain(DENIED);

    await configure(box, 'multiinput 0', 'multiinput 1');
    await answers(terminal, '\x011y', DENIED);
    await second.receives('y');
    expect(owner.status).toBeUndefined();
    await expectOnly(box, first, 'first');
  });

  test('a command without the execute bit cannot be run by any route or name', async () => {
    const { box, guest, asGuest } = await sharedSession(
      'aclchg games -x title,chacl',
      'bind T title hacked',
      'bindkey ~ title hacked',
      'register r "^AT"',
    );
    const file = box.write('more.rc', 'title hacked\n');
    const terminal = guest.attach(['-x', 'root/test'], { cols: 132 });
    await terminal.shows('text of');
    const lines = [
      'title hacked',
      'AKA hacked',
      'eval "title hacked"',
      'at "#" title hacked',
      `source ${file}`,
      'process r',
    ];
    for (const keys of ['\x01T', '~', ...lines.map(colon)]) await answers(terminal, keys, `title: ${DENIED}`);
    expect(await asGuest('-X', 'title', 'hacked')).toMatchObject({ status: 1, stderr: `ttyplex: title: ${DENIED}\n` });
    await answers(terminal, colon('aclchg games +x title'), `aclchg: ${DENIED}`);
    expect((await tell(box, 'windows')).text).not.toContain('hacked');
  });

  test('a window without the read bit is not shown, listed, found or copied', async () => {
    const { box, guest, first, asGuest } = await sharedSession('acladd games');
    const terminal = await attachTo(guest, 'first');
    await configure(box, 'aclchg games -r first');
    await terminal.shows('text of second');
    first.write(' and a secret');
    await attachTo(box, 'first');
    await answers(terminal, '\x010', /^1\S* second$/m);
    await answers(terminal, '\x01n', 'No other window');
    await answers(terminal, colon(`at root* hardcopy ${box.path('stolen')}`), 'window required');
    const before = terminal.received.length;
    await answers(terminal, '\x01w', 'second');
    terminal.write('\x01"');
    await terminal.shows(/Name.*second/s);
    terminal.write('\x1b\x01*');
    await terminal.shows('root@');
    expect(terminal.received.slice(before)).not.toContain('first');
    expect(terminal.received).not.toContain('secret');
    expect((await asGuest('-p', '0', '-Q', 'title')).stderr).toContain("no window '0'");
  });

  test("a script learns neither a hidden window's title nor, without `screen`, a program's arguments", async () => {
    const { box, asGuest } = await sharedSession('acladd games');
    await configure(box, "screen -t bmc sh -c 'cat # secret'", 'aclchg games -r first');
    expect((await asGuest('-Q', 'windows')).stdout).not.toContain('first');
    expect((await asGuest('-Q', 'windows', '%x')).stdout).toContain('secret');
    await configure(box, 'aclchg games -x screen');
    expect((await asGuest('-Q', 'windows', '%x')).stdout).toBe('sh');
  });

  test('"#" covers later windows, and aclumask those that its caller makes', async () => {
    const { box, asGuest } = await sharedSession('aclchg games -w "#"');
    const writes = async (title) => (await asGuest('-p', title, '-X', 'stuff', 'x')).stderr;
    await configure(
      box,
      'screen -t later cat',
      'umask games+w',
      'screen -t open cat',
      'aclumask -r',
      'screen -t hidden cat',
    );
    expect(await asGuest('-X', 'screen', '-t', 'own', 'cat')).toEqual(SUCCESS);
    expect(await writes('later')).toContain(DENIED);
    expect(await writes('open')).toBe('');
    expect(await writes('hidden')).toContain('no window');
    expect(await writes('own')).toContain(DENIED);
  });

  test("a member has a group's rights, and a new user those of the masks", async () => {
    const { box, first, asGuest } = await sharedSession(
      'aclumask "?"-rwx "??"-rwx',
      'aclchg READERS +r "#"',
      'aclchg READERS +x windows,stuff',
      'aclchg WRITERS +w first',
      'aclgrp WRITERS READERS',
      'aclgrp games READERS',
    );
    const stuff = (text) => asGuest('-p', 'first', '-X', 'stuff', text);
    expect((await asGuest('-Q', 'windows')).stdout).toContain('second');
    expect((await asGuest('-X', 'aclchg', 'games', '+w', '#')).stderr).toContain(DENIED);
    expect((await stuff('no')).stderr).toContain(DENIED);
    await configure(box, 'aclgrp games none', 'aclgrp games WRITERS');
    expect((await tell(box, 'aclgrp', 'games')).text).toBe("games's groups: WRITERS.");
    expect(await stuff('yes')).toEqual(SUCCESS);
    expect((await tell(box, 'aclgrp', 'READERS', 'games')).text).toContain('would form a circle');
    await configure(box, 'acldel WRITERS');
    expect((await stuff('no')).status).toBe(1);
    await expectOnly(box, first, 'first', 'yes');
  });

  test('an automatic writelock passes on when its holder leaves, and a fixed one stays', async () => {
    const { box, guest, first } = await sharedSession('acladd games', 'at first writelock auto');
    const owner = await attachTo(box, 'first');
    const terminal = await attachTo(guest, 'first');
    await answers(terminal, '1', 'root has the writelock of window 0');
    terminal.write('\x01*');
    await terminal.shows(/root@\S+ +0\(first\) +&rWx\n.*games@\S+ +0\(first\) +&R\.x/);
    terminal.write('\r');
    await answers(owner, '\x011', 'text of second');
    terminal.write('a');
    await first.receives('a');
    await answers(owner, '\x0102', 'games has the writelock');
    await configure(box, 'aclchg games -w+w 0');
    await answers(owner, `b${colon('writelock on')}\x011`, 'text of second');
    await answers(terminal, '3', 'root has the writelock');
    await expectOnly(box, first, 'first', 'ab');

    await configure(box, 'defwritelock on', 'screen -t locked cat');
    await answers(terminal, '\x012x', 'root has the writelock of window 2');
  });

  test('wall reaches everyone, and only someone who may remove users can detach them from the list', async () => {
    const { box, guest } = await sharedSession('aclchg games -x acldel');
    const owner = await attachTo(box, 'first');
    const terminal = await attachTo(guest, 'second');
    terminal.colon('wall "going down"');
    await owner.shows('games: going down');
    await answers(terminal, '\x01*kd', `acldel: ${DENIED}`);
    owner.write('\x01*jd');
    await terminal.exits(0);
    expect(owner.status).toBeUndefined();
  });
});

test('a program runs commands with OSC 83 only as far as :window: may, and a device never', async () => {
  const box = new Sandbox();
  const device = box.device();
  box.write('.screenrc', `screen -t port ${device.link}\n`);
  const terminal = box.attach([
    '-t',
    'program',
    'sh',
    '-c',
    'while read line; do printf "\\033]83;%s\\007<%s>" "$line" "$line"; done',
  ]);
  const request = async (line) => {
    terminal.write(`${line}\r`);
    await terminal.shows(`<${line}>`);
  };
  await request('title early');
  await configure(box, 'addacl :window: -rwx "#?"', 'aclchg :window: +x title,colon,eval');
  await request('kill');
  await terminal.shows('kill: permission denied (user :window:)');
  await request('eval quit');
  await request('colon quit^M');
  expect((await tell(box, 'title')).text).toBe('program');
  await request('title allowed');
  device.write('\x1b]83;title hacked\x07seen');
  terminal.write('\x010');
  await terminal.shows('seen');
  expect((await tell(box, 'windows')).text).toMatch(/0\S* port +1\S* allowed/);
});

test('a wrong acl line says what is wrong, changes nothing, and cannot shut the owner out', async () => {
  const box = new Sandbox();
  await box.start();
  const { username } = userInfo();
  const errorOf = async (line) => (await tell(box, 'eval', line)).text;
  expect(await errorOf('addacl guest -rwx #?')).toContain('a # needs quotes');
  expect(await errorOf('aclchg guest +q 0')).toContain("expected permission bits such as +rw-x, not '+q'");
  expect(await errorOf('aclchg guest -x kill,nosuch')).toContain("'nosuch' is neither a command nor a window");
  expect(await errorOf('acladd guest plain')).toContain('crypted password');
  expect(await errorOf('acldel guest')).toContain('guest is not on the access list');
  expect(await errorOf(`acldel ${username}`)).toContain('cannot be removed');
  await configure(box, 'acladd www-data', 'aclumask www-data-w', 'aclchg * -rwx "#?"');
  expect((await tell(box, 'title')).text).toContain('permission denied');
  await tell(box, 'aclchg', username, '+rwx', '#?');
  expect((await tell(box, 'title')).text).toBe('sh');
});
