// The table of who is logged in, which `who`, `w` and `wall` read.

import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { addon, check } from './addon.ts';
import { errorCode, failedTo } from './errors.ts';

export const SYSTEM_UTMP = '/var/run/utmp';

const LOCK_RETRY_MS = 50;
const LOCK_RETRIES = 20;

export interface LoginRecord {
  /** The terminal, without /dev/. */
  line: string;
  pid: number;
  /** Absent for a terminal that is logged out. */
  login?: { user: string; host: string } | undefined;
}

/** Never creates the file: a system that has none keeps no such records. */
export function writeUtmp(path: string, record: LoginRecord): Promise<void> {
  return writeRecord(path, record).catch(failedTo(`write ${path}`));
}

async function writeRecord(path: string, { line, pid, login }: LoginRecord): Promise<void> {
  const file = await open(path, constants.O_RDWR | constants.O_NOFOLLOW | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    for (let retries = 0; ; retries++) {
      try {
        check(addon.writeUtmp(file.fd, line, pid, login?.user ?? '', login?.host ?? ''));
        return;
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN' || retries === LOCK_RETRIES) throw error;
        await sleep(LOCK_RETRY_MS);
      }
    }
  } finally {
    await file.close();
  }
}
