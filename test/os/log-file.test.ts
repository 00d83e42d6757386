import { appendFileSync, mkdirSync, renameSync, rmdirSync, rmSync, symlinkSync, truncateSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { LogFile } from '../../src/os/log-file.ts';
import { Sandbox } from '../support/sandbox.ts';

describe('a log that cannot be written', () => {
  it('keeps what its buffer holds, drops the rest as one gap, and resumes on a line of its own', async () => {
    const box = new Sandbox();
    const events = [];
    const log = new LogFile(box.path('log'), {
      wholeLines: true,
      onFailure: (cause) => events.push(cause),
      onResumed: (lost) => events.push(lost),
    });
    mkdirSync(box.path('log'));
    log.write('first');
    await log.flush();
    const megabyte = Buffer.alloc(1024 * 1024, 'x');
    for (let count = 0; count < 40; count++) log.write(megabyte);
    log.write('small');
    await log.flush();

    rmdirSync(box.path('log'));
    await expect.poll(() => events).toEqual([expect.stringContaining('directory'), 9 * megabyte.length + 5]);
    log.write('last');
    await log.close();
    const written = box.read('log');
    expect([written.slice(0, 6), written.length, written.slice(-6)]).toEqual([
      'firstx',
      31 * megabyte.length + 10,
      'x\nlast',
    ]);
  });
});

it('logs that are written together each follow what happened to their own file', async () => {
  const box = new Sandbox();
  const fates = {
    untouched() {},
    renamed: (path) => renameSync(path, `${path}.1`),
    removed: (path) => rmSync(path),
    truncated: (path) => truncateSync(path),
    shared: (path) => appendFileSync(path, 'other '),
    linked(path) {
      renameSync(path, `${path}.1`);
      symlinkSync(`${path}.1`, path);
    },
  };
  const failures = [];
  const logs = Object.keys(fates).map(
    (name) => new LogFile(box.path(name), { onFailure: (cause) => failures.push(cause), onResumed() {} }),
  );
  const writeAll = (text) => {
    for (const log of logs) log.write(text);
    return Promise.all(logs.map((log) => log.flush()));
  };
  await writeAll('one ');
  await writeAll('two ');
  for (const [name, fate] of Object.entries(fates)) fate(box.path(name));
  await writeAll('three ');
  await writeAll('four');
  await Promise.all(logs.map((log) => log.close()));

  const names = ['untouched', 'renamed', 'renamed.1', 'removed', 'truncated', 'shared', 'linked.1'];
  expect(Object.fromEntries(names.map((name) => [name, box.read(name)]))).toEqual({
    untouched: 'one two three four',
    renamed: 'three four',
    'renamed.1': 'one two ',
    removed: 'three four',
    truncated: 'three four',
    shared: 'one two other three four',
    'linked.1': 'one two ',
  });
  expect(failures).toEqual([expect.stringContaining('linked is a symbolic link')]);
});
