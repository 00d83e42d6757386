import { expect, test } from 'vitest';
import { ProgramLine } from '../../src/lines/program.ts';
import { isRunning, Sandbox } from '../support/sandbox.ts';
import { record } from './contract.ts';
import { openFiles, startSerial } from './serial-support.ts';

function launch(box, command, options = {}) {
  return new ProgramLine({ command, env: box.env, cwd: box.dir, size: { cols: 80, rows: 24 }, utf8: true, ...options });
}

function start(box, ...command) {
  const line = launch(box, command);
  return { line, seen: record(line) };
}

async function outputOf(box, ...command) {
  const { seen } = start(box, ...command);
  await expect.poll(() => seen.ends).toHaveLength(1);
  return seen.dataAtEnd;
}

test('all output is delivered before the exit, even from a paused line', async () => {
  const box = new Sandbox();
  const expected = Array.from({ length: 20_000 }, (_, index) => `${index + 1}\r\n`).join('');
  const outputs = await Promise.all([1, 2, 3, 4, 5].map(() => outputOf(box, 'seq', '20000')));
  expect(outputs.map((output) => output === expected)).toEqual([true, true, true, true, true]);

  const { line, seen } = start(box, 'echo', 'held back');
  line.setPaused(true);
  await expect.poll(() => seen.dataAtEnd).toBe('held back\r\n');
});

test.each([
  ['exit 3', 3],
  ['kill -KILL $$', 137],
  ['trap "" HUP; cat </dev/tty & exit 0', 0],
])('`%s` ends the line with status %i', async (script, status) => {
  const { seen } = start(new Sandbox(), 'sh', '-c', script);
  await expect.poll(() => seen.ends).toEqual([{ status }]);
});

test('a program that closes its terminal can open it again', async () => {
  const box = new Sandbox();
  const script = 'exec <&- >&- 2>&-; touch closed; until [ -e go ]; do sleep 0.02; done; echo back >/dev/tty';
  const { seen } = start(box, 'sh', '-c', script);
  await expect.poll(() => outputOf(box, 'ls')).toContain('closed');
  box.write('go', '');
  await expect.poll(() => seen.dataAtEnd).toBe('back\r\n');
});

test("a program's use of XON/XOFF is reported at the start, and at each change", async () => {
  const { line, seen } = start(new Sandbox(), 'sh', '-c', 'read x; stty -ixon; read x');
  expect(seen.flows).toEqual([true]);
  line.write(Buffer.from('\n'));
  await expect.poll(() => seen.flows).toEqual([true, false]);
});

test('a leading dash makes a login shell', async () => {
  expect(await outputOf(new Sandbox(), '-/bin/sh', '-c', 'echo "[$0]"')).toContain('[-sh]');
});

test('a resize reaches the program as a signal and a size', async () => {
  const { line, seen } = start(
    new Sandbox(),
    'sh',
    '-c',
    'trap "stty size" WINCH; stty size; while :; do read x; done',
  );
  await expect.poll(() => seen.data).toBe('24 80\r\n');
  line.resize({ cols: 132, rows: 43 });
  await expect.poll(() => seen.data).toContain('43 132');
});

test('a child has its terminal and no other descriptor', async () => {
  const box = new Sandbox();
  await startSerial(box);
  start(box, 'cat');
  const { line, seen } = start(box, 'sh', '-c', 'echo up; read x');
  await expect.poll(() => seen.data).toContain('up');
  expect(openFiles(line.pid)).toEqual([line.name, line.name, line.name]);
});

test('closing hangs the program up, even one that has only just started, and releases the pty', async () => {
  const box = new Sandbox();
  const { line } = start(box, 'sleep', '600');
  await line.close();
  expect(openFiles().filter((path) => path.startsWith(line.name))).toEqual([]);
  await expect.poll(() => isRunning(line.pid)).toBe(false);
});

test('a program or a folder that cannot be used is named', () => {
  const box = new Sandbox();
  const file = box.write('plain', '');
  expect(() => launch(box, ['no-such-program'])).toThrow("Cannot exec 'no-such-program'");
  expect(() => launch(box, [file])).toThrow('not executable');
  expect(() => launch(box, ['sh'], { cwd: box.path('gone') })).toThrow(/cannot start in .*gone: no such file/);
  expect(() => launch(box, ['sh'], { cwd: `${file}/below` })).toThrow(/cannot start in .*: not a directory/);
});

test('a window tells its program the terminal type, the session and its number', async () => {
  const box = new Sandbox();
  await box.start('sh', '-c', 'echo "$TERM $STY $WINDOW" >seen; read x');
  await expect.poll(() => box.read('seen')).toMatch(new RegExp(`^screen\\S* ${box.daemons[0]}\\.test 0\n$`));
});
