import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';
import { SUCCESS, socketFolder, TTYPLEX, tell } from './support.ts';

test('the system file runs first, and then the first of -c, $SCREENRC, ~/.ttyplexrc and ~/.screenrc', async () => {
  const box = new Sandbox();
  const opens = (name) => box.write(name, `screen -t ${name} cat\n`);
  const titles = async (...args) => {
    await box.start(...args);
    const { text } = await tell(box, 'windows');
    await tell(box, 'quit');
    return text.match(/[a-z.]+/g);
  };
  opens('system.rc');
  opens('.screenrc');
  expect(await titles()).toEqual(['system.rc', '.screenrc']);
  opens('.ttyplexrc');
  expect(await titles()).toEqual(['system.rc', '.ttyplexrc']);
  box.env.SCREENRC = opens('variable');
  expect(await titles()).toEqual(['system.rc', 'variable']);
  expect(await titles('-c', opens('named'))).toEqual(['system.rc', 'named']);
  expect(await titles('-c', '/dev/null')).toEqual(['system.rc']);
});

test.each([
  [['-c', 'missing'], /^ttyplex: Unable to open ".*\/missing": no such file\n$/],
  [['-c', 'locks'], /^ttyplex: cannot read .*locks: .*directory\n$/],
  [['no-such-program'], /^ttyplex: Cannot exec 'no-such-program'.*\n$/],
  [['/dev/serial/by-id/unplugged'], /^ttyplex: .*\/dev\/serial\/by-id\/unplugged.*\n$/],
])('%j starts no session, and says why in one line', async (args, message) => {
  const box = new Sandbox();
  expect(await box.run('-dmS', 'test', ...args)).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(readdirSync(socketFolder(box))).toEqual([]);
  const terminal = box.attach(args);
  await terminal.exits(1);
  expect(terminal.received.replaceAll('\r', '')).toMatch(message);
});

test('a command that exits at once has run, and leaves nothing', async () => {
  const box = new Sandbox();
  expect(await box.run('-dmS', 'test', 'touch', 'ran')).toEqual(SUCCESS);
  await expect.poll(() => readdirSync(socketFolder(box))).toEqual([]);
  expect(readdirSync(box.dir)).toContain('ran');
});

test('a bad line is reported with its place, and the rest runs', async () => {
  const box = new Sandbox();
  const rc = box.write('.screenrc', '# comment\nscren\nscreen -t later cat\n');
  const complaint = `${rc}:2: unknown command 'scren'; did you mean 'screen'?`;
  expect(await box.run('-dmS', 'test')).toEqual({ status: 0, stdout: '', stderr: `${complaint}\n` });
  expect(await box.query('title')).toBe('later');
  await box.attach([], { cols: 132 }).shows(complaint);

  const failing = box.attach(['no-such-program'], { cols: 132 });
  await failing.exits(1);
  await failing.shows(`${complaint}\nttyplex: Cannot exec`);
});

test('an echo shows during a sleep, which a key ends', async () => {
  const box = new Sandbox();
  box.write('.screenrc', 'echo "read me"\nsleep 1000\n');
  const terminal = box.attach(['sh', '-c', 'echo started; cat']);
  await terminal.shows('read me');
  terminal.write(' ');
  await terminal.shows('started');
});

test('Ctrl-C gives up a start that has opened nothing yet', async () => {
  const box = new Sandbox();
  box.write('.screenrc', 'echo waiting\nsleep 1000\n');
  const terminal = box.attach();
  await terminal.shows('waiting');
  terminal.write('\x03');
  await terminal.exits(1);
  expect(readdirSync(socketFolder(box))).toEqual([]);
});

test('a session starts from a folder that has been removed', async () => {
  const box = new Sandbox();
  const script = `mkdir gone; cd gone; rmdir ../gone; ${TTYPLEX} -dmS test`;
  expect(await box.spawn(['sh', '-c', script]).finished).toEqual(SUCCESS);
  expect(await box.query('title')).toBe('sh');
});
