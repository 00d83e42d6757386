// Messages and terminal bytes, both ways over a socket. Junk ends the connection.

import type { Socket } from 'node:net';
import { encodeFrame, FrameReader, type Message } from './frames.ts';

export type { Message };

export class Connection<Incoming extends Message, Outgoing extends Message> {
  /** Only the `type` of a message has been checked. */
  onMessage: (message: Incoming) => void = () => {};
  onBytes: (bytes: Buffer) => void = () => {};
  private readonly reader = new FrameReader();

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
    return this.socket.writable && this.socket.write(encodeFrame(message));
  }

  sendBytes(bytes: Uint8Array): boolean {
    return this.socket.writable && this.socket.write(encodeFrame(bytes));
  }

  /** Sends what is waiting, then closes. */
  end(): void {
    this.socket.destroySoon();
  }

  private receive(chunk: Buffer): void {
    this.reader.add(chunk);
    for (let frame = this.reader.next(); frame && !this.socket.destroyed; frame = this.reader.next()) {
      if (frame === 'junk') this.socket.destroy();
      else if (Buffer.isBuffer(frame)) this.onBytes(frame);
      else this.onMessage(frame as Incoming);
    }
  }
}
