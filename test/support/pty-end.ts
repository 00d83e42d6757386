import { closeSync } from 'node:fs';
import { expect } from 'vitest';
import { Channel } from '../../src/os/channel.ts';

/** The master of a pty, from which a test plays a terminal or a device. */
export class PtyEnd {
  /** Everything read so far, one byte per character. */
  received = '';
  listeners = new Set();
  closed = false;

  constructor(fd, path) {
    this.fd = fd;
    this.path = path;
    this.channel = new Channel(fd, {
      data: (bytes) => {
        this.received += bytes.toString('latin1');
        for (const listener of this.listeners) listener(Buffer.from(bytes));
      },
      end() {},
    });
  }

  /** A string is sent as UTF-8. */
  write(data) {
    this.channel.write(Buffer.from(data));
  }

  /** Waits until what was read contains a string or matches a pattern. */
  async receives(expected) {
    await expect.poll(() => this.received).toMatch(expected);
  }

  /** To the other end, this is a hang-up or an unplug. */
  close() {
    if (this.closed) return;
    this.closed = true;
    this.channel.stop();
    closeSync(this.fd);
  }
}
