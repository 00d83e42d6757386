// A display whose terminal is at the far end of a client's connection.

import { MAX_COLS, MAX_ROWS } from '../emulator/emulator.ts';
import { ASCII, findEncoding } from '../emulator/encodings.ts';
import type { Size } from '../os/termios.ts';
import { printable } from '../os/text.ts';
import type { User } from '../session/access.ts';
import type { Display, DisplayLink, Farewell } from '../session/display.ts';
import type { Session } from '../session/session.ts';
import type { Connection } from './connection.ts';
import type { Response, TerminalDescription, TerminalEvent } from './protocol.ts';

export type ClientConnection = Connection<TerminalEvent, Response>;

class ClientLink implements DisplayLink {
  backlog = 0;
  onBack: (() => void) | undefined;

  constructor(
    private readonly connection: ClientConnection,
    readonly name: string,
  ) {}

  write(bytes: Uint8Array): void {
    this.backlog += bytes.length;
    this.connection.sendBytes(bytes);
  }

  /** A client that claims to have sent more than it has read is not believed. */
  acknowledge(bytes: number): void {
    this.backlog = Math.max(this.connection.socket.writableLength, this.backlog - Math.max(0, Number(bytes) || 0));
  }

  setFlowControl(on: boolean): void {
    this.connection.send({ type: 'flowControl', on });
  }

  setLastWords(bytes: Uint8Array): void {
    this.connection.send({ type: 'lastWords', bytes: Buffer.from(bytes).toString('latin1') });
  }

  stepAside(how: 'suspend' | 'lock'): Promise<void> {
    this.connection.send({ type: 'stepAside', how });
    return new Promise((resolve) => {
      this.onBack = resolve;
    });
  }

  close(farewell: Farewell): void {
    this.connection.send({ type: 'done', ...farewell });
    this.connection.end();
  }
}

function withinLimits(size: Size | undefined): Size {
  const limit = (value: unknown, max: number) => Math.max(1, Math.min(Math.trunc(Number(value)) || 1, max));
  return { cols: limit(size?.cols, MAX_COLS), rows: limit(size?.rows, MAX_ROWS) };
}

/** The display is not started yet. When the client vanishes it is detached, or with `autodetach off` ends the session. */
export function addClientDisplay(
  session: Session,
  user: User,
  connection: ClientConnection,
  terminal: TerminalDescription,
): Display {
  const link = new ClientLink(connection, printable(String(terminal.name)));
  const display = session.addDisplay(user, link, {
    entry: terminal.entry,
    size: withinLimits(terminal.size),
    encoding: findEncoding(terminal.encoding) ?? ASCII,
    trueColor: terminal.trueColor === true,
    baud: Number(terminal.baud) >= 1 ? Number(terminal.baud) : undefined,
    sevenBit: terminal.sevenBit === true,
  });

  connection.onBytes = (bytes) => display.input(bytes);
  connection.onMessage = (event) => {
    if (!display.isOpen) return;
    if (event.type === 'resize') display.guard(() => display.resize(withinLimits(event.size)));
    else if (event.type === 'back') link.onBack?.();
    else if (event.type === 'sent') {
      link.acknowledge(event.bytes);
      display.terminal.onRoom();
    }
  };
  connection.onClose(() => {
    if (!display.isOpen) return;
    display.close({ message: '', status: 0 });
    if (!session.settings.autodetach && user === session.owner && session.displays.size === 0) session.end();
  });
  return display;
}
