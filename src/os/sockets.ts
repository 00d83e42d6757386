// The descriptors behind Node's sockets, to which it has no public way.

import type { Server, Socket } from 'node:net';
import { addon, check } from './addon.ts';

export function descriptorOf(owner: Socket | Server): number {
  return (owner as unknown as { _handle: { fd: number } })._handle.fd;
}

/** Takes a connection away from Node, which must not have read from it yet. The caller closes the descriptor. */
export function takeDescriptor(socket: Socket): number {
  try {
    return check(addon.duplicate(descriptorOf(socket)));
  } finally {
    socket.destroy();
  }
}
