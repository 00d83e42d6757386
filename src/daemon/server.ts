// Listens for clients. Who a client is comes from the kernel, never from what it says.

import { chmodSync, renameSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import type { Interpreter } from '../commands/interpreter.ts';
import { addon, check } from '../os/addon.ts';
import { failedTo, UserError } from '../os/errors.ts';
import { userName } from './assemble.ts';
import type { ClientConnection } from './client-display.ts';
import { Connection, type Message } from './connection.ts';
import { PROTOCOL_VERSION } from './protocol.ts';
import type { RequestHandler } from './requests.ts';
import { socketAddress } from './socket-folder.ts';

/** A client sends its request at once, so one that stays silent is only holding a descriptor. */
const REQUEST_TIMEOUT_MS = 10_000;

/** Node has no public way to a socket's descriptor. */
export function descriptorOf(handleOwner: object): number {
  return (handleOwner as { _handle: { fd: number } })._handle.fd;
}

export class Server {
  private readonly listener = createServer((socket) => this.accept(socket));
  private path: string | undefined;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly handlers: Record<string, RequestHandler>,
  ) {}

  /** The folder's mode and the session's access rules decide who gets in, so the socket itself is open to all. */
  async listen(folder: string): Promise<void> {
    const { session } = this.interpreter;
    const path = join(folder, session.id);
    rmSync(path, { force: true });
    await new Promise<void>((resolve, reject) =>
      this.listener.on('error', reject).listen(socketAddress(path), resolve),
    ).catch(failedTo(`listen on ${path}`));
    chmodSync(path, 0o666);
    this.path = path;
    session.events.on('renamed', () => {
      renameSync(this.path!, join(folder, session.id));
      this.path = join(folder, session.id);
    });
  }

  /** Takes the session out of every listing. Connections that are open stay so. */
  close(): void {
    if (this.path) rmSync(this.path, { force: true });
    this.path = undefined;
    this.listener.close();
  }

  private accept(socket: Socket): void {
    const connection: ClientConnection = new Connection(socket);
    const timer = setTimeout(() => socket.destroy(), REQUEST_TIMEOUT_MS);
    connection.onClose(() => clearTimeout(timer));
    connection.onMessage = (request: Message) => {
      clearTimeout(timer);
      connection.onMessage = () => {};
      void this.serve(connection, request);
    };
  }

  private async serve(connection: ClientConnection, request: Message & { version?: unknown }): Promise<void> {
    const { interpreter, handlers } = this;
    const { session } = interpreter;
    const handle = async () => {
      const { uid } = check(addon.peerCredentials(descriptorOf(connection.socket)));
      const user = session.user(userName(uid));
      if (!session.access.admits(user)) throw new UserError(`${user.name} has no access to session ${session.id}`);
      if (request.version !== PROTOCOL_VERSION || !Object.hasOwn(handlers, request.type)) throw this.mismatch(request);
      return handlers[request.type]!({ interpreter, session, user, connection }, request);
    };
    const result = await handle().catch((error) => ({ status: 1, message: `ttyplex: ${session.explain(error)}` }));
    if (result === 'open') return;
    connection.send({ type: 'done', ...result });
    connection.end();
  }

  private mismatch({ type, version }: Message & { version?: unknown }): UserError {
    const { id } = this.interpreter.session;
    if (version === PROTOCOL_VERSION)
      return new UserError(`session ${id} does not take '${type}' requests; if it is an older ttyplexd, restart it`);
    return new UserError(
      `session ${id} speaks protocol ${PROTOCOL_VERSION} and this client speaks ${version}; restart the session, or use the ttyplex that started it`,
    );
  }
}
