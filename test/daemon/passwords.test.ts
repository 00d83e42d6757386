import { expect, test } from 'vitest';
import { hashPassword, matchesHash } from '../../src/os/passwords.ts';
import { OtherUser } from '../support/other-user.ts';
import { describeWith } from '../support/peers.ts';
import { program, Sandbox } from '../support/sandbox.ts';
import { configure, SUCCESS } from './support.ts';

/** crypt("secret", "ab"), in the DES form that Screen writes. */
const SECRET = 'abNANd1rDfiNc';
const SHOWS_INSIDE = ['sh', '-c', 'echo inside; cat'];

test('hashes are salted, and old ones are still understood', async () => {
  const hash = await hashPassword('pässword');
  expect(hash).not.toBe(await hashPassword('pässword'));
  expect(await matchesHash('pässword', hash)).toBe(true);
  expect(await matchesHash('password', hash)).toBe(false);
  expect(await matchesHash('secret', SECRET)).toBe(true);
  expect(await matchesHash('secret\0x', SECRET)).toBe(false);
  expect(await matchesHash('', '$nothing$known')).toBe(false);
});

test('a password guards attaching, -X and -d, and nothing shows before it is given', async () => {
  const box = new Sandbox();
  box.write('.screenrc', `password ${SECRET}\n`);
  const first = box.attach(SHOWS_INSIDE);
  await first.shows('inside');
  for (const args of [['-X', 'quit'], ['-Q', 'windows'], ['-d']])
    expect(await box.run(...args)).toMatchObject({ status: 1, stderr: expect.stringContaining('password protected') });

  const wrong = box.attach(['-d', '-r']);
  await wrong.shows('Screen password:');
  wrong.write('guess\r');
  await wrong.exits(1);
  expect(wrong.received).toBe('Screen password: \r\nttyplex: Password incorrect.\r\n');
  expect(first.status).toBeUndefined();

  const right = box.attach(['-d', '-r']);
  await right.shows('Screen password:');
  right.write('secrx\x7fet\r');
  await right.shows('inside');
  await first.exits(0);
  right.colon('password none');
  await expect.poll(() => box.query('title')).toBe('sh');
});

test('a terminal that is resized at the password prompt is painted at its new size', async () => {
  const box = new Sandbox();
  box.write('.screenrc', `password ${SECRET}\n`);
  await box.start();
  const terminal = box.attach(['-r']);
  await terminal.shows('Screen password:');
  terminal.resize(100, 30);
  terminal.write('secret\r');
  await terminal.receives('\x1b[?1049h');
  terminal.write('stty size\r');
  await terminal.shows('30 100');
});

test('`password` alone asks twice, and leaves the hash in the paste buffer', async () => {
  const box = new Sandbox();
  const terminal = box.attach(SHOWS_INSIDE, { cols: 132 });
  await terminal.shows('inside');
  terminal.colon('password');
  terminal.write('one\rtwo\r');
  await terminal.shows("Passwords don't match");
  terminal.colon('password');
  terminal.write('sesame\rsesame\r');
  await terminal.shows('Password moved into copybuffer');
  terminal.write('\x01]');
  await terminal.shows(/^\$6\$\S{103}$/m);
  expect(await matchesHash('sesame', terminal.lines[1])).toBe(true);
  expect(terminal.received).not.toContain('sesame');
});

test('the built-in lock hides the windows and takes every key until the password comes', async () => {
  const box = new Sandbox();
  const device = box.device();
  box.write('.screenrc', `password ${SECRET}\n`);
  const terminal = box.attach([device.link]);
  await terminal.receives('\x1b[?1049h');
  device.write('inside');
  await terminal.shows('inside');
  terminal.write('\x01x\x01d\x01:quit\r');
  await terminal.shows('Password incorrect.\nScreen password:');
  expect(terminal.text).not.toContain('inside');
  terminal.write('secret\r');
  await terminal.shows('inside');
  terminal.write('after');
  await device.receives(/^after$/);
});

test('$LOCKPRG gets the terminal, and if it fails the built-in lock takes over', async () => {
  const box = new Sandbox();
  box.write('.screenrc', `password ${SECRET}\n`);
  const LOCKPRG = box.write('lock', '#!/bin/sh\nprintf "word? "; read word; test "$word" = open', { mode: 0o755 });
  const terminal = box.attach(SHOWS_INSIDE, { env: { LOCKPRG } });
  await terminal.shows('inside');
  terminal.write('\x01x');
  await terminal.shows('word?');
  expect(terminal.text).not.toContain('inside');
  terminal.write('open\r');
  await terminal.shows('inside');
  terminal.write('\x01x');
  await terminal.shows(/word\? open\n+word\?/);
  terminal.write('\x03');
  await terminal.shows('Screen password:');
  expect(terminal.status).toBeUndefined();
});

describeWith(['root'], 'a user who has no password', () => {
  test('chooses a key for the lock, and cannot turn auth on', async () => {
    const terminal = new OtherUser(new Sandbox(), 'games').attach(SHOWS_INSIDE, { cols: 132 });
    await terminal.shows('inside');
    terminal.write('\x01x');
    await terminal.shows('Key:');
    terminal.write('one\rtwo\r');
    await terminal.shows("don't match");
    terminal.write('key\rkey\r');
    await terminal.shows('Key to unlock:');
    terminal.write('\r');
    await terminal.shows('Password incorrect.');
    terminal.write('key\r');
    await terminal.shows('inside');
    terminal.colon('auth on');
    await terminal.shows('games has no login password that this session can check');
  });
});

describeWith(['root'], 'login passwords', () => {
  /** Runs a program where /etc/shadow is the sandbox's. The machine's own stays as it is. */
  async function withShadow(box, passwords, argv, env) {
    const lines = Object.entries(passwords).map(
      async ([name, word]) => `${name}:${await hashPassword(word)}:19000::::::\n`,
    );
    const shadow = box.write('shadow', (await Promise.all(lines)).join(''), { mode: 0o644 });
    const script = 'mount --bind "$0" /etc/shadow && exec "$@"';
    expect(await box.spawn(['unshare', '--mount', 'sh', '-c', script, shadow, ...argv], { env }).finished).toEqual(
      SUCCESS,
    );
  }

  test('auth asks a user without privileges for theirs, and so does the lock', async () => {
    const box = new Sandbox();
    const user = new OtherUser(box, 'games');
    const rc = box.write('rc', 'auth on\n', { mode: 0o644 });
    await withShadow(box, { games: 'play' }, user.argv(['ttyplex', '-c', rc, '-dm', ...SHOWS_INSIDE]), user.env);
    const answer = async (password) => {
      const terminal = user.attach(['-r']);
      await terminal.shows("games's password:");
      terminal.write(`${password}\r`);
      return terminal;
    };
    await (await answer('work')).exits(1);
    const terminal = await answer('play');
    await terminal.shows('inside');
    terminal.write('\x01x');
    await terminal.shows("Screen used by games.\n\ngames's password:");
    terminal.write('play\r');
    await terminal.shows('inside');
  });

  test('su takes both passwords, and the display then has the rights of the new user', async () => {
    const box = new Sandbox();
    await withShadow(box, { games: 'play' }, [...program('ttyplex'), '-dmS', 'test', ...SHOWS_INSIDE]);
    await configure(box, 'multiuser on', `acladd games ${SECRET}`, 'aclchg games -w "#"');
    const terminal = box.attach(['-r']);
    await terminal.shows('inside');
    terminal.colon('su daemon');
    await terminal.shows('daemon has no access');
    terminal.colon('su games play wrong');
    await terminal.shows('Sorry.');
    terminal.colon('su');
    terminal.write('games\r');
    await terminal.shows("games's password:");
    terminal.write('play\r');
    await terminal.shows('Screen password:');
    terminal.write('secret\r');
    await terminal.shows("This display is now games's.");
    terminal.write('x');
    await terminal.shows('permission denied (user games)');
  });
});
