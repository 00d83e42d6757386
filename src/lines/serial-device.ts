// An exclusively opened tty device. Nothing about the port changes until it is known to be ours.

import { constants, type Stats } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { isatty } from 'node:tty';
import { addon, C, closeInThread, ioctl, openInThread } from '../os/addon.ts';
import { errorCode, failedTo, UserError } from '../os/errors.ts';
import { outputQueued } from '../os/termios.ts';
import { busyError, findHolder, UucpLock } from './holders.ts';

const OPEN_FLAGS = constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK;

export const DEFAULT_LOCK_FOLDER = '/var/lock';

export class SerialDevice {
  private constructor(
    readonly fd: number,
    private readonly lock: UucpLock,
  ) {}

  /** Follows a symbolic link afresh each time, since adapters are renumbered when they return. */
  static async open(path: string, lockFolder: string): Promise<SerialDevice> {
    const fail = failedTo(`open ${path}`);
    const devicePath = await realpath(path).catch(fail);
    const stats = await stat(devicePath).catch(fail);
    if (!stats.isCharacterDevice()) throw new UserError(`${path} is not a tty device`);

    const lock = new UucpLock(lockFolder, devicePath);
    await lock.refuseIfHeld(path);
    const busy = async () => busyError(path, await findHolder(devicePath, stats.ino));
    const fd = await openInThread(devicePath, OPEN_FLAGS).catch(async (error) => {
      if (errorCode(error) === 'EBUSY') throw await busy();
      return errorCode(error) === 'EACCES' ? Promise.reject(permissionError(path, stats)) : fail(error);
    });

    try {
      if (!isatty(fd)) throw new UserError(`${path} is not a tty device, or no UART is behind it`);
      // Root can open a port that is marked exclusive, so the mark has to be asked for.
      if (isMarkedExclusive(fd) && (await findHolder(devicePath, stats.ino))) throw await busy();
      if (addon.tryLock(fd) < 0) throw await busy();
      ioctl(fd, 'TIOCEXCL');
    } catch (error) {
      await closeInThread(fd);
      return fail(error);
    }
    await lock.take();
    return new SerialDevice(fd, lock);
  }

  /** Discards unsent output, for which the kernel would otherwise wait half a minute. */
  async close(): Promise<void> {
    // These fail on a device that is gone. A pty would keep its exclusive mark after the close.
    if (outputQueued(this.fd) > 0) await addon.ioctlInThread(this.fd, C.TCFLSH, C.TCOFLUSH);
    addon.ioctl(this.fd, C.TIOCNXCL, 0);
    await this.lock.release();
    // A child between fork and exec shares the descriptor, and would keep the lock a moment longer.
    addon.unlock(this.fd);
    await closeInThread(this.fd);
  }
}

function isMarkedExclusive(fd: number): boolean {
  const answer = new Int32Array(1);
  return addon.ioctl(fd, C.TIOCGEXCL, answer) === 0 && answer[0] !== 0;
}

function permissionError(path: string, { gid, mode }: Stats): UserError {
  const group = addon.findGroup(gid)?.name ?? gid;
  const groupMayUseIt = (mode & 0o060) === 0o060;
  const advice = groupMayUseIt
    ? `join its group '${group}' (sudo usermod -aG ${group} $USER) and log in again`
    : `its mode ${(mode & 0o777).toString(8)} does not let its group '${group}' read and write`;
  return new UserError(`cannot open ${path}: permission denied; ${advice}`);
}
