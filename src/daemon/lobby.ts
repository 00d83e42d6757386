// One user's connections that have not sent their request yet. A client sends it at once, so these only hold
// descriptors and memory. Past a limit the oldest is dropped, which keeps the way open for the next real client.

import type { Socket } from 'node:net';

export const MAX_WAITING = 256;
const MAX_WAITING_BYTES = 16 * 1024 * 1024;
const TIMEOUT_MS = 10_000;

export class Lobby {
  /** Oldest first. Each has the function that takes it off the books. */
  private readonly waiting = new Map<Socket, () => void>();
  private bytes = 0;

  enter(socket: Socket): void {
    let received = 0;
    const count = (chunk: Buffer) => {
      if (!this.waiting.has(socket)) return;
      received += chunk.length;
      this.bytes += chunk.length;
      this.makeRoom();
    };
    const timer = setTimeout(() => socket.destroy(), TIMEOUT_MS);
    socket.on('data', count).once('close', () => this.leave(socket));
    this.waiting.set(socket, () => {
      clearTimeout(timer);
      socket.off('data', count);
      this.bytes -= received;
    });
    this.makeRoom();
  }

  leave(socket: Socket): void {
    this.waiting.get(socket)?.();
    this.waiting.delete(socket);
  }

  dropAll(): void {
    for (const socket of this.waiting.keys()) socket.destroy();
  }

  private makeRoom(): void {
    for (const oldest of this.waiting.keys()) {
      if (this.waiting.size <= MAX_WAITING && this.bytes <= MAX_WAITING_BYTES) return;
      this.leave(oldest);
      oldest.destroy();
    }
  }
}
