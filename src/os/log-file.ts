// An append-only file that gathers its writes and never makes the caller wait. After a failed write it keeps the
// bytes and tries again, so a disk that fills for a while costs nothing until the buffer is full too.

import type { FileHandle } from 'node:fs/promises';
import { describeError } from './errors.ts';
import { openForWriting } from './files.ts';

const GATHER_MS = 500;
const EAGER_BYTES = 256 * 1024;
const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;

export class LogFile {
  private chunks: Buffer[] = [];
  private buffered = 0;
  private lost = 0;
  private failing = false;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  private constructor(
    readonly path: string,
    private readonly file: Promise<FileHandle>,
    private readonly onTrouble: (text: string) => void,
  ) {}

  /** Writes are accepted at once. `opened` rejects if the file cannot be had. */
  static open(path: string, onTrouble: (text: string) => void): { log: LogFile; opened: Promise<unknown> } {
    const opened = openForWriting(path, 'append');
    return { log: new LogFile(path, opened, onTrouble), opened };
  }

  write(bytes: Uint8Array): void {
    if (this.buffered + bytes.length > MAX_BUFFERED_BYTES) {
      this.lost += bytes.length;
      return;
    }
    this.chunks.push(Buffer.from(bytes));
    this.buffered += bytes.length;
    const crossedEager = this.buffered >= EAGER_BYTES && this.buffered - bytes.length < EAGER_BYTES;
    if (crossedEager && !this.failing) void this.flush();
    else this.flushSoon();
  }

  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.writing = this.writing.then(() => this.writeOut());
    return this.writing;
  }

  async close(): Promise<void> {
    await this.flush();
    clearTimeout(this.timer);
    await this.file.then((file) => file.close()).catch(() => {});
  }

  private flushSoon(): void {
    this.timer ??= setTimeout(() => void this.flush(), GATHER_MS);
  }

  private async writeOut(): Promise<void> {
    try {
      const file = await this.file;
      while (this.buffered > 0) {
        const bytes = Buffer.concat(this.chunks);
        this.chunks = [bytes];
        const { bytesWritten } = await file.write(bytes);
        this.chunks[0] = bytes.subarray(bytesWritten);
        this.buffered -= bytesWritten;
      }
      this.chunks = [];
      if (this.lost > 0) this.onTrouble(`${this.path} is being written again; ${this.lost} bytes were lost`);
      this.lost = 0;
      this.failing = false;
    } catch (error) {
      if (!this.failing) this.onTrouble(`cannot write ${this.path}: ${describeError(error)}`);
      this.failing = true;
      this.flushSoon();
    }
  }
}
