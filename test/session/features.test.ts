// What GNU Screen 4.9 cannot be the judge of: Screen 5's commands, ours, and the deliberate differences.

import { existsSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';

async function attached(rc, ...args) {
  const box = new Sandbox();
  const terminal = box.attach(['-c', box.write('rc', `msgminwait 0\n${rc}`), ...args]);
  await terminal.receives('\x1b[?1049h');
  return { box, terminal };
}

test("Screen 5's numeric colours", async () => {
  const { terminal } = await attached("hardstatus alwayslastline '%{=b2;4}a%{;200}b%{+u#102030;0}c%{}d'");
  await terminal.shows('abcd');
  const look = (x) =>
    ((cell) => [cell.getFgColor(), cell.getBgColor(), !!cell.isBold(), !!cell.isUnderline()])(terminal.cell(x, 23));
  expect([0, 1, 3].map(look)).toEqual([
    [2, 4, true, false],
    [2, 200, true, false],
    [-1, -1, false, false],
  ]);
  expect(look(2).slice(1)).toEqual([0, true, true]);
});

test('a clock in the hardstatus ticks by itself', async () => {
  const { terminal } = await attached("hardstatus alwayslastline '<%s>'");
  await terminal.shows(/<\d\d>/);
  const first = terminal.lines[23];
  await expect.poll(() => terminal.lines[23]).not.toBe(first);
});

test('a backtick is run again when it has expired', async () => {
  const { box, terminal } = await attached("backtick 1 1 1 cat value\nhardstatus alwayslastline '<%1`>'");
  box.write('value', 'first\n');
  await terminal.shows('<first>');
  box.write('value', 'second\n');
  await terminal.shows('<second>');
});

test('status moves messages, and a message that is too long takes more rows', async () => {
  const { terminal } = await attached('status top right');
  terminal.colon('echo short');
  await expect.poll(() => terminal.lines[0]).toMatch(/^.{75}short$/);
  terminal.colon(`echo ${'x'.repeat(80)}tail`);
  await expect.poll(() => terminal.lines[1]).toMatch(/tail$/);
});

test('multiinput types into every marked window and no other', async () => {
  const box = new Sandbox();
  const devices = ['a', 'b', 'c'].map((name) => box.device(name));
  await box.start(
    '-c',
    box.write('rc', `${devices.map(({ link }) => `screen ${link}\n`).join('')}multiinput 0\nmultiinput 2`),
  );
  await box.command('stuff', 'both');
  await box.command('at', '1', 'stuff', 'alone');
  await expect.poll(() => devices.map(({ received }) => received)).toEqual(['both', 'alone', 'both']);
  expect(await box.query('windows')).toBe('0> a  1 b  2> c');
});

test('parent shows the group, and a group cannot be put inside itself', async () => {
  const { box, terminal } = await attached('screen -t outer //group\nscreen -t inner //group\nscreen -t leaf cat');
  terminal.colon('parent');
  await terminal.shows(/Group: inner.*leaf/s);
  expect((await box.run('-p', 'outer', '-X', 'group', 'inner')).stderr).toContain('cannot be inside itself');
});

test('an empty group can be searched', async () => {
  const { box, terminal } = await attached('screen -t box //group');
  await terminal.shows('Group: box');
  terminal.write('/absent');
  await terminal.shows('Search: absent');
  terminal.write('\r');
  await terminal.shows(/^(?!.*Search:)/s);
  expect(await box.query('lastmsg')).toBe('');
});

test('in the message of an alert, a bare % is the number and %% is a percent sign', async () => {
  const { terminal } = await attached("activity '% is 100%% busy'\nscreen -M yes\nscreen cat");
  await terminal.shows('0 is 100% busy');
});

test('silence is reported for a window out of sight', async () => {
  const { terminal } = await attached('screen -t quiet cat\nsilence 1\nscreen cat');
  await terminal.shows('Window 0: silence for 1 seconds');
});

test('zombie_timeout starts a dead window again, and onerror lets a clean exit go', async () => {
  const { box, terminal } = await attached(
    `zombie kr onerror\nzombie_timeout 0.1\nverbose on\nscreen -t stays cat\nscreen sh -c 'echo >>runs; [ $(wc -l <runs) = 3 ]'`,
  );
  await expect.poll(() => box.query('windows')).toBe('0* stays');
  expect(box.read('runs')).toBe('\n\n\n');
  await terminal.shows(':screen (stays): cat');
});

test('idle runs the blanker, whose key is not passed on', async () => {
  const { terminal } = await attached(`screen cat\nblankerprg sh -c 'echo resting; cat'`);
  terminal.write('before');
  await terminal.shows('before');
  terminal.colon('idle 0.2');
  await terminal.shows(/^resting\s*$/);
  terminal.write('X\x01:idle off\rafter');
  await terminal.shows('beforeafter');
});

test('a click moves the focus', async () => {
  const { terminal } = await attached('mousetrack on\nscreen cat\nsplit\nfocus\nscreen cat');
  await terminal.receives('\x1b[?1000h');
  terminal.write('\x1b[<0;5;2M\x1b[<0;5;2mupper');
  await expect.poll(() => terminal.lines[0]).toBe('upper');
});

test('a region shrinks to one row, and when the terminal is too small only the focus stays', async () => {
  const { terminal } = await attached('caption string =%n=\nscreen\nsplit\nresize min');
  await expect.poll(() => terminal.lines[1]).toBe('=0=');
  terminal.resize(80, 3);
  await expect.poll(() => terminal.text).not.toContain('=');
});

test('B and E move by blank-separated words, and copy mode holds still while the window goes on', async () => {
  const box = new Sandbox();
  const device = box.device();
  const terminal = box.attach([device.link]);
  await terminal.receives('\x1b[?1049h');
  device.write('one a/b/c (x,y) end');
  await terminal.shows('end');
  terminal.write('\x01[');
  await terminal.shows('Copy mode');
  device.write(`\r\n${'flood\r\n'.repeat(500)}last`);
  await expect.poll(() => box.hardcopy()).toContain('last');
  terminal.write('3B 2E \x01]');
  await device.receives('a/b/c (x,y)');
});

test('slowpaste and pastefont apply to a paste', async () => {
  const box = new Sandbox();
  const device = box.device();
  await box.start(device.link);
  await box.command('eval', 'encoding ISO8859-1', 'slowpaste 60000', 'register a ─b', 'paste a');
  await device.receives('\x1b');
  expect(await box.query('number')).toContain('0');
  expect(device.received).toBe('\x1b');
});

test('the exchange file is never written through a link', async () => {
  const box = new Sandbox();
  const victim = box.write('victim', 'untouched');
  symlinkSync(victim, box.path('exchange'));
  await box.start('cat');
  const { status, stderr } = await box.run('-X', 'eval', 'register . secret', 'bufferfile exchange', 'writebuf');
  expect([status, stderr]).toEqual([1, expect.stringContaining('is a symbolic link')]);
  expect(box.read('victim')).toBe('untouched');
});

test("a program's title stays text in captions and in the names of logs", async () => {
  const { box, terminal } = await attached("caption always '<%t>'\nlogfile logs/%t");
  box.write('logs/.keep', '');
  terminal.write("printf '\\033k../%%n%%{r}\\033\\\\'\r");
  await terminal.shows('<../%n%{r}>');
  await box.command('log', 'on');
  expect(statSync(box.path('logs/.._%n%{r}')).isFile()).toBe(true);
});

test('a device cannot rename its window or reach the terminal until it is trusted', async () => {
  const box = new Sandbox();
  const device = box.device('port');
  const terminal = box.attach([device.link]);
  await terminal.receives('\x1b[?1049h');
  device.write('\x1bkrogue\x1b\\\x1bP\x1b]52;c;eA==\x07\x1b\\first');
  await terminal.shows('first');
  expect(await box.query('title')).toBe('port');
  expect(terminal.received).not.toContain(']52;');

  await box.command('trust', 'on');
  device.write('\x1bkfriend\x1b\\\x1bP\x1b]52;c;eA==\x07\x1b\\');
  await terminal.receives(']52;c;');
  expect(await box.query('title')).toBe('friend');
});

test('a log is stamped around a pause', async () => {
  const box = new Sandbox();
  const device = box.device();
  await box.start(
    '-c',
    box.write('rc', 'logtstamp on\nlogtstamp after 0.1\nlogtstamp string "<%n>\\n"'),
    '-L',
    '-Logfile',
    'log',
    device.link,
  );
  device.write('output');
  await expect.poll(() => box.read('log')).toBe('<0>\noutput<0>\n');
});

test('echo and sleep in an rc file are seen, and a key ends the sleep', async () => {
  const { terminal } = await attached('echo "read me"\nsleep 600\nscreen');
  await terminal.shows('read me');
  terminal.write(' ');
  await terminal.shows('$');
});

test('keys typed while the session starts reach its first window', async () => {
  const box = new Sandbox();
  const device = box.device();
  const terminal = box.attach([device.link]);
  terminal.write('early');
  await device.receives('early');
});

test('the prompt edits, recalls and completes', async () => {
  const { box, terminal } = await attached('screen cat');
  terminal.write('\x01:tit\twrong words\x17\x17ne\x02\x02o\r');
  await expect.poll(() => box.query('title')).toBe('one');
  terminal.write('\x01:\x1bOA\x7f\x7fther\r');
  await expect.poll(() => box.query('title')).toBe('other');
});

test('startup_message, nethack, debug, maxwin and setsid', async () => {
  const { box, terminal } = await attached('startup_message on\nmaxwin 1\nscreen cat');
  await terminal.shows('Affero');
  expect((await box.run('-X', 'screen')).stderr).toContain('No more windows');
  expect((await box.run('-X', 'setsid', 'off')).stderr).toContain('setsid stays on');
  await box.command('nethack', 'on');
  expect((await box.run('-X', 'select', 'ghost')).stderr).toMatch(/dust.*no window 'ghost'/);

  const log = `ttyplex-debug.${box.daemons[0]}`;
  expect(existsSync(box.path(log))).toBe(false);
  await box.command('eval', 'debug on', 'kill');
  await expect.poll(() => box.read(log)).toContain('window 0: removed');
});
