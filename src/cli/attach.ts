// Relays bytes between this process's terminal and a display in the daemon, and restores the terminal on every way out.

import type { Message } from '../daemon/connection.ts';
import {
  ACKNOWLEDGE_BYTES,
  type Done,
  type Response,
  type TerminalDescription,
  type TerminalEvent,
} from '../daemon/protocol.ts';
import { C } from '../os/addon.ts';
import { Channel } from '../os/channel.ts';
import { outputQueued, Termios } from '../os/termios.ts';
import { ask, conclude, type DaemonConnection, printResponse } from './client.ts';
import { openTerminal, terminalSize } from './own-terminal.ts';

const WIRE_POLL_MS = 10;
/** How long a stopped terminal may hold up the exit. */
const MAX_FLUSH_MS = 3000;
const EXIT_SIGNALS = ['SIGHUP', 'SIGTERM', 'SIGINT', 'SIGQUIT'] as const;

class Relay {
  private readonly tty = openTerminal();
  private readonly original = Termios.read(this.tty.fd);
  private readonly raw = this.original.clone().makeRaw();
  private readonly channel: Channel;
  private lastWords = '';
  private unacknowledged = 0;
  private wireTimer: NodeJS.Timeout | undefined;
  private onFlushed: (() => void) | undefined;
  private hungUp = false;

  constructor(
    private readonly connection: DaemonConnection,
    private readonly terminal: TerminalDescription,
    onHangUp: () => void,
  ) {
    this.raw.set('iflag', C.ISTRIP, terminal.sevenBit === true).apply(this.tty.fd);
    this.channel = new Channel(this.tty.fd, {
      data: (bytes) => {
        if (!connection.sendBytes(bytes)) this.channel.setPaused(true);
      },
      drained: () => this.acknowledge(),
      end: () => {
        this.hungUp = true;
        onHangUp();
      },
    });
    connection.socket.on('drain', () => this.channel.setPaused(false));
    connection.onBytes = (bytes) => {
      this.unacknowledged += bytes.length;
      if (this.channel.write(bytes)) this.acknowledge();
    };
  }

  respond(response: Response): void {
    if (response.type === 'lastWords') this.lastWords = response.bytes;
    else if (response.type === 'flowControl')
      this.ifAlive(() => this.raw.set('iflag', C.IXON, response.on).apply(this.tty.fd));
    else printResponse(response);
  }

  resized(): void {
    this.ifAlive(() => this.tell({ type: 'resize', size: terminalSize(this.terminal.entry) }));
  }

  async restore(): Promise<void> {
    this.connection.onBytes = () => {};
    this.channel.setPaused(true);
    if (!this.hungUp && !this.channel.write(Buffer.from(this.lastWords, 'latin1'))) {
      await new Promise<void>((resolve) => {
        this.onFlushed = resolve;
        setTimeout(resolve, MAX_FLUSH_MS);
      });
    }
    this.channel.stop();
    this.ifAlive(() => {
      this.original.apply(this.tty.fd);
      this.tty.release();
    });
  }

  private tell(event: TerminalEvent): void {
    this.connection.send(event);
  }

  /** Tells the daemon what has left, which on a UART is less than the kernel has taken. */
  private acknowledge(): void {
    if (this.channel.backlog === 0) this.onFlushed?.();
    const hasWire = this.terminal.baud !== undefined;
    const queued = hasWire ? outputQueued(this.tty.fd) : 0;
    const bytes = this.unacknowledged - queued - this.channel.backlog;
    if (bytes >= (hasWire ? 1 : ACKNOWLEDGE_BYTES)) {
      this.unacknowledged -= bytes;
      this.tell({ type: 'sent', bytes });
    }
    clearTimeout(this.wireTimer);
    if (queued > 0) this.wireTimer = setTimeout(() => this.acknowledge(), WIRE_POLL_MS);
  }

  /** Every request to a terminal that has hung up fails, and there is nobody left to tell. */
  private ifAlive(request: () => void): void {
    try {
      request();
    } catch {
      this.hungUp = true;
    }
  }
}

/** Sends a request that opens a display, and serves it to its end. Resolves with the exit status. */
export async function attach<Request extends Message>(
  connection: DaemonConnection,
  request: Request & { terminal: TerminalDescription },
): Promise<number> {
  let leave: (done: Done) => void = () => {};
  const left = new Promise<Done>((resolve) => {
    leave = resolve;
  });
  const relay = new Relay(connection, request.terminal, () => leave({ type: 'done', status: 1 }));
  for (const signal of EXIT_SIGNALS)
    process.on(signal, () => leave({ type: 'done', status: 1, message: `[detached by ${signal}]` }));
  process.on('uncaughtException', (error) => leave({ type: 'done', status: 1, message: `ttyplex: ${error.stack}` }));
  process.on('SIGWINCH', () => relay.resized());

  const done = await Promise.race([left, ask(connection, request, (response) => relay.respond(response))]);
  connection.socket.destroy();
  await relay.restore();
  const status = conclude(done);
  if (done.hangUp && process.ppid > 1) process.kill(process.ppid, 'SIGHUP');
  return status;
}
