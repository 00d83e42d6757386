// Files and scripts, with and without someone at a terminal.

import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';

test('a detached start passes over the commands for a terminal, and reports the other faults', async () => {
  const box = new Sandbox();
  const rc = box.write('rc', 'screen\nsplit\neval focus "layout save both" "width -d 132"\nbogus\n');
  const { status, stderr } = await box.run('-dm', '-c', rc);
  expect(status).toBe(0);
  expect(stderr).toMatch(/^\S+:4: unknown command 'bogus'[^\n]*\n$/);
  expect(await box.run('-X', 'source', rc)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(':2: split: display required'),
  });
});

test('without a display, `colon` runs a finished line and `windows` lists every group', async () => {
  const box = new Sandbox();
  await box.start('-c', box.write('rc', 'screen -t top\nscreen -t box //group\nscreen\n'));
  await box.command('colon', 'title inner^M');
  expect(await box.query('windows')).toBe('0 top  1 box  2 inner');
  expect(await box.run('-X', 'colon', 'title unfinished')).toMatchObject({ status: 1 });
});

test('changes made by a script or a sourced file put no message on the display', async () => {
  const box = new Sandbox();
  const changes = ['hardcopy', 'log on', 'logfile other', 'monitor on', 'silence 90', 'idle 900', 'flow off'];
  const terminal = box.attach(['-c', box.write('rc', 'echo first')]);
  await terminal.shows('first');
  await box.command('eval', ...changes);
  terminal.colon(`source ${box.write('more', [...changes, 'title done'].join('\n'))}`);
  await expect.poll(() => box.query('title')).toBe('done');
  expect(await box.query('lastmsg')).toBe('first');
  terminal.colon('monitor off');
  await terminal.shows('no longer being monitored');
});

test('`at %` answers on each display', async () => {
  const box = new Sandbox();
  await box.start();
  const terminals = [box.attach(['-x']), box.attach(['-x'])];
  for (const terminal of terminals) await terminal.shows('$');
  terminals[0].colon('at % echo -p "in %t"');
  for (const terminal of terminals) await terminal.shows('in sh');
});

test('-t also names later shells, and -h has one limit with `scrollback`', async () => {
  const box = new Sandbox();
  await box.start('-t', 'board');
  await box.command('screen', '-h', '2000000');
  expect(await box.query('info')).toMatch(/\+2000000 .* 1\(board\)/);
});

test('a speed before its device is refused, and not taken for a window number', async () => {
  const box = new Sandbox();
  expect(await box.run('-dm', '115200', box.device().link)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a speed goes after its device'),
  });
});
