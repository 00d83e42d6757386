// The sending side of a telnet connection. Data is held back by its source when the socket is full, but replies are
// caused by the peer, so one that asks and never reads has to be cut off.

import type { Socket } from 'node:net';

const MAX_UNREAD_REPLY_BYTES = 256 * 1024;

export class Wire {
  private unreadReplies = 0;

  constructor(private readonly socket: Socket) {
    socket.on('drain', () => {
      this.unreadReplies = 0;
    });
  }

  transmit(bytes: Buffer, isData: boolean): void {
    const { socket } = this;
    if (!socket.writable) return;
    if (!isData && socket.writableNeedDrain) this.unreadReplies += bytes.length;
    if (this.unreadReplies <= MAX_UNREAD_REPLY_BYTES) socket.write(bytes);
    else socket.destroy(new Error('the peer sends requests and does not read the replies'));
  }
}
