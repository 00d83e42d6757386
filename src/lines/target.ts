// What the words after `screen` name, and how each kind of line is opened.

import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { UserError } from '../os/errors.ts';
import type { Environment } from '../os/pty.ts';
import type { Size } from '../os/termios.ts';
import type { Line } from './line.ts';
import { ProgramLine } from './program.ts';
import { SerialLine } from './serial.ts';
import { DEFAULT_LOCK_FOLDER } from './serial-device.ts';
import { type LineSettings, parseFlags } from './settings.ts';

export type Target =
  { kind: 'program'; command: readonly string[] } | { kind: 'serial'; path: string; flags: Partial<LineSettings> };

export interface Surroundings {
  env: Environment;
  cwd: string;
  size: Size;
  utf8: boolean;
}

/** Pure, so that a config can be checked without touching a device. */
export function parseTarget(words: readonly string[]): Target {
  const [first = '', ...rest] = words;
  if (first.startsWith('//')) throw new UserError(`unknown window type '${first}'`);
  if (/^\/dev\/(?!shm\/|fd\/)/.test(first)) return { kind: 'serial', path: first, flags: parseFlags(rest) };
  return { kind: 'program', command: words };
}

/** A path outside /dev is a device if it leads to one, or if it leads nowhere and line flags follow it. */
export function resolveTarget(target: Target, cwd: string): Target {
  if (target.kind !== 'program') return target;
  const [first = '', ...rest] = target.command;
  const stats = statOrNothing(resolve(cwd, first));
  const isDevice = stats ? stats.isCharacterDevice() : first.includes('/') && /^\d{2,}(,|$)/.test(rest[0] ?? '');
  return isDevice ? { kind: 'serial', path: resolve(cwd, first), flags: parseFlags(rest) } : target;
}

function statOrNothing(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** A window's title when none is given. */
export function defaultTitle(target: Target): string {
  return basename(target.kind === 'serial' ? target.path : target.command[0]!.replace(/^-/, ''));
}

/** A line that needs no waiting is returned at once, so that keys typed next already reach it. */
export function openLine(target: Target, surroundings: Surroundings): Line | Promise<Line> {
  if (target.kind === 'program') return new ProgramLine({ command: target.command, ...surroundings });
  return SerialLine.open(target.path, target.flags, surroundings.env.TTYPLEX_LOCKDIR ?? DEFAULT_LOCK_FOLDER);
}
