import { mkdirSync, rmdirSync } from 'node:fs';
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
