// Who has a device: UUCP lock files, as minicom, cu and pppd keep them, and the open files in /proc.

import { constants } from 'node:fs';
import { open, readdir, readFile, readlink, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { addon } from '../os/addon.ts';
import { errorCode, UserError } from '../os/errors.ts';
import { printable } from '../os/text.ts';

const ignore = () => undefined;

/** "minicom (pid 812, user ada)" */
async function describeProcess(pid: number): Promise<string> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  const name = /^Name:\t(.*)$/m.exec(status)?.[1];
  const uid = /^Uid:\t(\d+)/m.exec(status)?.[1];
  if (name === undefined || uid === undefined) return `pid ${pid}`;
  return `${printable(name)} (pid ${pid}, user ${addon.findAccount(Number(uid))?.name ?? uid})`;
}

export function busyError(path: string, holder: string | undefined): UserError {
  return new UserError(`${path} is busy: ${holder ? `held by ${holder}` : "held by another user's program"}`);
}

/** Another user's open files are hidden, but /proc/locks names whoever holds a flock. */
export async function findHolder(devicePath: string, inode: number): Promise<string | undefined> {
  const locks = await readFile('/proc/locks', 'utf8').catch(() => '');
  const locker = new RegExp(`FLOCK +\\w+ +\\w+ +(\\d+) +00:\\w+:${inode} `).exec(locks)?.[1];
  if (locker && Number(locker) > 0) return describeProcess(Number(locker));

  for (const pid of (await readdir('/proc')).map(Number).filter((pid) => pid > 0 && pid !== process.pid)) {
    const fds = await readdir(`/proc/${pid}/fd`).catch(() => []);
    const targets = await Promise.all(fds.map((fd) => readlink(`/proc/${pid}/fd/${fd}`).catch(ignore)));
    if (targets.includes(devicePath)) return describeProcess(pid);
  }
  return undefined;
}

export class UucpLock {
  private readonly path: string;
  private owned = false;

  /** /dev/ttyUSB0 is locked by LCK..ttyUSB0, and /dev/pts/3 by LCK..pts_3. */
  constructor(folder: string, devicePath: string) {
    this.path = join(folder, `LCK..${devicePath.replace(/^\/dev\//, '').replaceAll('/', '_')}`);
  }

  /** Throws if a live process holds the lock. A lock of our own pid is left over from an earlier boot, or guarded by flock. */
  async refuseIfHeld(shownPath: string): Promise<void> {
    const pid = await this.readPid();
    if (pid === undefined || pid === process.pid || !isAlive(pid)) return;
    throw busyError(shownPath, `${await describeProcess(pid)}, says ${this.path}`);
  }

  /** Best effort: flock and TIOCEXCL guard the port even where the folder is closed to us or a dead lock cannot go. */
  async take(): Promise<void> {
    await unlink(this.path).catch(ignore);
    const file = await open(this.path, 'wx', 0o644).catch(ignore);
    this.owned = file !== undefined;
    await file?.writeFile(`${String(process.pid).padStart(10)}\n`).catch(ignore);
    await file?.close();
  }

  async release(): Promise<void> {
    if (this.owned) await unlink(this.path).catch(ignore);
    this.owned = false;
  }

  /** The pid is ten digits of text, or in old programs a binary integer. Junk counts as no lock. */
  private async readPid(): Promise<number | undefined> {
    const file = await open(this.path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW).catch(ignore);
    const read = await file?.read(Buffer.alloc(64)).catch(ignore);
    await file?.close();
    if (!read) return undefined;
    const text = /^\s*(\d{1,9})\b/.exec(read.buffer.toString('latin1'))?.[1];
    const pid = text ? Number(text) : read.bytesRead === 4 ? read.buffer.readInt32LE() : 0;
    return pid > 0 ? pid : undefined;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
