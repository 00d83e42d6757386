// Where sessions keep their sockets, each named PID.NAME.

import { constants, lstatSync, mkdirSync, openSync, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { failedTo, UserError } from '../os/errors.ts';

export const SYSTEM_FOLDER = '/run/ttyplex';
const MAX_NAME_BYTES = 80;
const MAX_ADDRESS_BYTES = 107;

export interface SocketFile {
  /** PID.NAME */
  id: string;
  pid: number;
  name: string;
  path: string;
}

/** Under /tmp and not $XDG_RUNTIME_DIR, which a logout removes. */
export function folderOf(env: Record<string, string | undefined>, uid = process.getuid!()): string {
  return env.SCREENDIR ? resolve(env.SCREENDIR, 'ttyplex') : `/tmp/ttyplex-${uid}`;
}

/** Anyone who could write to the folder could stand in for a session and read what is typed into it. */
export function checkFolder(folder: string, uid = process.getuid!()): void {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  if (!stats) return;
  if (!stats.isDirectory()) throw new UserError(`${folder} must be a directory, and not a link to one`);
  if (stats.uid !== uid && stats.uid !== 0)
    throw new UserError(`${folder} belongs to uid ${stats.uid}, not to uid ${uid}`);
  if (stats.mode & 0o022) throw new UserError(`others can write to ${folder}; run: chmod 700 ${folder}`);
}

export function createFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    failedTo(`create ${folder}`)(error);
  }
  checkFolder(folder);
}

export function checkSessionName(name: string): string {
  if (name === '' || /[/\x00-\x1f\x7f]/.test(name))
    throw new UserError('a session name cannot be empty, or hold a slash or a control');
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw new UserError(`a session name can have ${MAX_NAME_BYTES} bytes at most`);
  return name;
}

export function listSockets(folder: string): SocketFile[] {
  return namesIn(folder).flatMap((id) => {
    const [, pid, name] = /^(\d+)\.(.+)$/.exec(id) ?? [];
    return name ? [{ id, pid: Number(pid), name, path: join(folder, id) }] : [];
  });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

const openFolders = new Map<string, number>();

/** A socket's address is short. A longer path is reached through a descriptor of its folder, which stays open. */
export function socketAddress(path: string): string {
  if (Buffer.byteLength(path) <= MAX_ADDRESS_BYTES) return path;
  const folder = dirname(path);
  if (!openFolders.has(folder)) openFolders.set(folder, openSync(folder, constants.O_RDONLY | constants.O_DIRECTORY));
  return `/proc/self/fd/${openFolders.get(folder)}/${basename(path)}`;
}
