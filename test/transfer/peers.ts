// The parties to a transfer that the tests bring along.

import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';

export const ZRQINIT = '**\x18B00000000000000\r\x8a\x11';
export const ZRINIT = '**\x18B0100000023be50\r\x8a\x11';
export const ZFIN = '**\x18B0800000000022d\r\x8a';
export const CANCEL = '\x18'.repeat(5);

/** Megabytes take long on a busy machine. */
export const WHOLE_TRANSFER = { timeout: 100_000, interval: 100 };

export const latin1 = (text) => Buffer.from(text, 'latin1');

export function hashOf(path) {
  return existsSync(path) ? createHash('sha256').update(readFileSync(path)).digest('hex') : `no ${path}`;
}

export function randomFile(box, name, size) {
  return box.write(name, randomBytes(size));
}

export async function expectSameFile(copy, original) {
  await expect.poll(() => hashOf(copy), WHOLE_TRANSFER).toBe(hashOf(original));
}

/** `perl noise in|out COMMAND` runs a command with one byte of its input or output changed, and notes that it did. */
export const NOISE = String.raw`
  my ($way, @command) = @ARGV;
  $SIG{CHLD} = sub { exit } if $way eq 'in';
  open(my $pipe, $way eq 'in' ? '|-' : '-|', @command) or die;
  my ($from, $to) = $way eq 'in' ? (*STDIN, $pipe) : ($pipe, *STDOUT);
  my $left = 1_000_000;
  while (my $count = sysread($from, my $bytes, 65536)) {
    if ($left >= 0 && $left < $count) { substr($bytes, $left, 1) ^= "\x55"; open(my $note, '>', "corrupted-$way"); }
    $left -= $count;
    syswrite($to, $bytes);
  }
`;

/** Makes a terminal one that knows ZMODEM: at the next header it hands its wire to lrzsz, until that exits. */
export function answerZmodem(box, terminal, command, cwd = box.dir) {
  return new Promise((resolve) => {
    const usual = [...terminal.listeners];
    const startAtHeader = () => {
      if (!/\*\*\x18B0[01][0-9a-f]{12}\r\x8a\x11/.test(terminal.received)) return;
      const child = box.spawn(command, { cwd, stdio: ['pipe', 'pipe', 'ignore'] });
      child.stdin.on('error', () => {});
      child.stdout.removeAllListeners('data').setEncoding('latin1');
      child.stdout.on('data', (text) => terminal.write(latin1(text)));
      terminal.listeners = new Set([(bytes) => child.stdin.write(bytes)]);
      child.on('close', (status) => {
        terminal.listeners = new Set(usual);
        resolve(status);
      });
    };
    terminal.received = '';
    terminal.listeners.add(startAtHeader);
  });
}

/** Joins lrzsz to a device that the test plays. `edit` may change what it sends. */
export function runOnDevice(box, device, command, { cwd = box.dir, edit = (text) => text } = {}) {
  const child = box.spawn(command, { cwd, stdio: 'pipe' });
  const feed = (bytes) => child.stdin.write(bytes);
  child.stdin.on('error', () => {});
  child.stdout.removeAllListeners('data').setEncoding('latin1');
  child.stdout.on('data', (text) => device.write(latin1(edit(text))));
  device.listeners.add(feed);
  child.on('close', () => device.listeners.delete(feed));
  return child;
}
