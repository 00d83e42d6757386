// Puts a simulator at the master of a pty, where it reads at once or at the speed of a wire.

import { readSync } from 'node:fs';
import { C } from '../../../src/os/addon.ts';
import { Termios } from '../../../src/os/termios.ts';
import { Wire } from './wire.ts';

const TICK_MS = 5;

/**
 * `end` is a PtyEnd. The pty's own buffer plays the driver's queue, so XOFF stops the reading only if the host has
 * turned IXON on. It all ends when `end` is closed.
 */
export function plugAtBaud(end, simulator, { baud, xonXoff }) {
  const wire = new Wire(simulator, { baud, xonXoff });
  wire.onFlow = (byte) => end.write(byte);
  end.channel.setPaused(true);
  let last = performance.now();
  const timer = setInterval(() => {
    if (end.closed) return clearInterval(timer);
    const elapsed = performance.now() - last;
    last += elapsed;
    wire.hostObeys = Termios.read(end.fd).get('iflag', C.IXON) !== 0;
    const bytes = readUpTo(end.fd, Math.ceil(elapsed / wire.byteMs) + 1 - wire.queue.length);
    end.received += bytes;
    wire.write(bytes);
    wire.advance(elapsed);
  }, TICK_MS).unref();
  // A TestTerminal reads what is left when its program exits.
  end.listeners.add((bytes) => wire.write(bytes));
  return wire;
}

export function plug(end, simulator) {
  const take = (bytes) => {
    for (const byte of bytes) simulator.take(byte);
  };
  take(end.received);
  end.listeners.add((bytes) => take(bytes.toString('latin1')));
}

function readUpTo(fd, count) {
  const buffer = Buffer.alloc(Math.max(0, count));
  try {
    return buffer.toString('latin1', 0, readSync(fd, buffer));
  } catch {
    // There is nothing to read, or the other end has closed.
    return '';
  }
}
