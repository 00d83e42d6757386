// A window of each type, with a real program at its far end.

import { chmodSync, mkdirSync } from 'node:fs';
import { expect } from 'vitest';
import { startTelnetd } from '../network/peers.ts';

export const WINDOW_TYPES = ['program', 'serial', 'telnet'];

/** The words after `screen` for a window that leads to a script. */
export async function farEnd(box, type, script) {
  const program = box.write('far-end', `#!/bin/sh\nPATH=/usr/bin:/bin PS1='$ '\ncd ${box.dir}\n${script}\n`, {
    mode: 0o755,
  });
  if (type === 'program') return { words: [program], connect() {} };
  if (type === 'telnet') {
    // telnetd runs as another user.
    chmodSync(box.dir, 0o777);
    return { words: ['//telnet', '127.0.0.1', String(await startTelnetd(box, program))], connect() {} };
  }
  const device = box.device();
  return {
    words: [device.link, '115200'],
    /** Call once the window is open; until then the device would echo. */
    connect() {
      const host = box.terminal([program], { emulate: false });
      host.listeners.add((bytes) => device.write(bytes));
      device.listeners.add((bytes) => host.write(bytes));
    },
  };
}

/** Attaches a terminal to a new session with one such window. */
export async function openWindow(box, type, script, rc = '') {
  const { words, connect } = await farEnd(box, type, script);
  box.write('.screenrc', `msgminwait 0\n${rc}\n`);
  const terminal = box.attach(words);
  await terminal.receives('\x1b[?1049h');
  connect();
  return terminal;
}

/** The shell runs in the folder `far`. */
export async function openShell(box, type, rc = '') {
  mkdirSync(box.path('far'), { recursive: true });
  chmodSync(box.path('far'), 0o777);
  const terminal = await openWindow(box, type, 'cd far; exec sh', rc);
  await terminal.shows('$');
  return terminal;
}

/** A window on a device that the test plays. */
export async function openDevice(box, rc = '', flags = '9600') {
  const device = box.device();
  box.write('.screenrc', `msgminwait 0\n${rc}\n`);
  const terminal = box.attach([device.link, flags]);
  await terminal.receives('\x1b[?1049h');
  return { device, terminal };
}

export async function expectShellAnswers(terminal) {
  terminal.write('\x15echo $((6 * 7))nd\r');
  await terminal.shows('42nd');
}

export async function expectNoFilter(box) {
  await expect.poll(() => box.query('exec')).toContain('(none)');
}
