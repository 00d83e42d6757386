// Frames on a socket: a kind byte, a 32-bit length, and then JSON or a terminal's bytes.

import type { Socket } from 'node:net';

enum Kind {
  Message = 1,
  Bytes = 2,
}

const HEADER_BYTES = 5;
/** Twice what Linux allows for all of a program's arguments. */
export const MAX_FRAME_BYTES = 4 * 1024 * 1024;

export interface Message {
  type: string;
}

export class Connection<Incoming extends Message, Outgoing extends Message> {
  /** Only the `type` of a message has been checked. */
  onMessage: (message: Incoming) => void = () => {};
  onBytes: (bytes: Buffer) => void = () => {};
  private chunks: Buffer[] = [];
  private buffered = 0;
  private needed = HEADER_BYTES;

  constructor(readonly socket: Socket) {
    socket.on('data', (chunk) => this.receive(chunk));
    // Every error is followed by 'close'.
    socket.on('error', () => {});
  }

  onClose(listener: () => void): void {
    if (this.socket.closed) queueMicrotask(listener);
    else this.socket.once('close', listener);
  }

  /** False asks the caller to wait for the socket's 'drain'. */
  send(message: Outgoing): boolean {
    return this.write(Kind.Message, Buffer.from(JSON.stringify(message)));
  }

  sendBytes(bytes: Uint8Array): boolean {
    return this.write(Kind.Bytes, bytes);
  }

  /** Sends what is waiting, then closes. */
  end(): void {
    this.socket.destroySoon();
  }

  private write(kind: Kind, payload: Uint8Array): boolean {
    const frame = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
    frame[0] = kind;
    frame.writeUInt32BE(payload.length, 1);
    frame.set(payload, HEADER_BYTES);
    return this.socket.writable && this.socket.write(frame);
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    while (this.buffered >= this.needed && !this.socket.destroyed) {
      const input = this.chunks.length === 1 ? this.chunks[0]! : Buffer.concat(this.chunks);
      const length = input.readUInt32BE(1);
      if ((input[0] !== Kind.Message && input[0] !== Kind.Bytes) || length > MAX_FRAME_BYTES)
        return void this.socket.destroy();
      const end = HEADER_BYTES + length;
      const isWhole = input.length >= end;
      const rest = isWhole ? input.subarray(end) : input;
      this.chunks = rest.length > 0 ? [rest] : [];
      this.buffered = rest.length;
      this.needed = isWhole ? HEADER_BYTES : end;
      if (isWhole) this.dispatch(input[0], input.subarray(HEADER_BYTES, end));
    }
  }

  private dispatch(kind: Kind, payload: Buffer): void {
    const message = kind === Kind.Message ? parseMessage(payload) : undefined;
    if (kind === Kind.Bytes) this.onBytes(payload);
    else if (message) this.onMessage(message as Incoming);
    else this.socket.destroy();
  }
}

function parseMessage(payload: Buffer): Message | undefined {
  try {
    const message = JSON.parse(payload.toString());
    return typeof message.type === 'string' ? message : undefined;
  } catch {
    return undefined;
  }
}
