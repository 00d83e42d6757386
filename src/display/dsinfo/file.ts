// Finds the dsinfo file, and an entry in it.

import { existsSync } from 'node:fs';
import { UserError } from '../../os/errors.ts';
import { readLines } from '../../os/files.ts';
import { packagePath } from '../../os/package.ts';
import type { Environment } from '../../os/pty.ts';
import { printable } from '../../os/text.ts';
import { type DsEntry, parseDsinfo } from './parser.ts';

export interface Dsinfo {
  path: string;
  entries: DsEntry[];
}

/** IBM's manuals name both. */
const SYSTEM_FILES = ['/etc/dsinfo', '/usr/lbin/tty/dsinfo'];

export function defaultDsinfoPath(env: Environment): string {
  return env.DSINFO || (SYSTEM_FILES.find(existsSync) ?? packagePath('config/dsinfo'));
}

export async function readDsinfo(path: string): Promise<Dsinfo> {
  return { path, entries: parseDsinfo(await readLines(path), path) };
}

/** The first entry of that name, in other capitals if need be. */
export function findDsEntry({ path, entries }: Dsinfo, name: string): DsEntry {
  const entry =
    entries.find(({ names }) => names.includes(name)) ??
    entries.find(({ names }) => names.some((other) => other.toLowerCase() === name.toLowerCase()));
  if (entry) return entry;
  const known = entries.map(({ names }) => names[0]).join(', ') || 'none';
  throw new UserError(printable(`${path} has no entry for '${name}' (it has ${known})`));
}
