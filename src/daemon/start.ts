// Brings a user's session up: socket, startup files, first window, and then the terminal.

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Caller } from '../commands/command.ts';
import type { Interpreter } from '../commands/interpreter.ts';
import { UserError } from '../os/errors.ts';
import { inSequence } from '../session/outcome.ts';
import type { Session } from '../session/session.ts';
import { assembleSession } from './assemble.ts';
import { addClientDisplay, type ClientConnection } from './client-display.ts';
import type { StartRequest } from './protocol.ts';
import { SESSION_REQUESTS } from './requests.ts';
import { Server } from './server.ts';
import { checkSessionName, createFolder, folderOf } from './socket-folder.ts';

/** How long clients get to read their last message before the process exits. */
const EXIT_GRACE_MS = 1000;

/** A file that is missing is passed over, as scripts that pass `-c` a file to ignore the user's own expect. */
function startupFiles({ env }: Session, named: string | undefined): string[] {
  const home = env.HOME ?? homedir();
  const own = named ?? env.SCREENRC ?? [join(home, '.ttyplexrc'), join(home, '.screenrc')].find(existsSync);
  return [env.SYSSCREENRC ?? '/etc/screenrc', own].filter(
    (path): path is string => path !== undefined && existsSync(path),
  );
}

/** A bug in one callback is reported, and takes neither the session nor its lines down. */
export function superviseProcess(session: Session, server: Server): void {
  const report = (error: unknown) => {
    const text = session.explain(error);
    for (const display of session.displays) display.messages.show(text);
  };
  process.on('uncaughtException', report).on('unhandledRejection', report);
  for (const signal of ['SIGTERM', 'SIGINT'] as const) process.on(signal, () => session.end());
  session.events.on('ending', () => server.close());
  session.events.on('ended', () => setTimeout(() => process.exit(), EXIT_GRACE_MS).unref());
}

async function runStartup(interpreter: Interpreter, caller: Caller, request: StartRequest): Promise<void> {
  const { session } = interpreter;
  const run = (actions: string[][]) => inSequence(actions, (action) => interpreter.run(caller, action));
  await run(request.before);
  for (const path of startupFiles(session, request.rcFile)) {
    await interpreter.runFile(caller, path).catch((error) => caller.warn(session.explain(error)));
  }
  await run(request.after);
  if (request.firstWindow.always || session.windows.size === 0) await run([['screen', ...request.firstWindow.words]]);
}

/** Without a connection, the session runs in the foreground of the process that asked for it. */
export async function startSession(request: StartRequest, connection?: ClientConnection): Promise<void> {
  const interpreter = assembleSession(request.name);
  const { session } = interpreter;
  const server = new Server(interpreter, SESSION_REQUESTS);
  superviseProcess(session, server);
  process.on('SIGHUP', () => {});
  const complain = (text: string) => (connection ? connection.send({ type: 'stderr', text }) : console.error(text));

  session.keepers.add(request);
  let lastEnd: string | undefined;
  const noteEnd = (_: unknown, { reason }: { reason?: string }) => {
    lastEnd = reason;
  };
  session.events.on('lineEnded', noteEnd);
  try {
    checkSessionName(request.name);
    const display =
      request.terminal && connection && addClientDisplay(session, session.owner, connection, request.terminal);
    createFolder(folderOf(process.env));
    await server.listen(folderOf(process.env));
    const caller = { ...interpreter.callerFor({ user: session.owner, display }, 'file'), say: () => {} };
    await runStartup(interpreter, display ? caller : { ...caller, warn: complain }, request);
    if (session.windows.size === 0 && lastEnd) throw new UserError(lastEnd);
    if (display?.isOpen) session.startDisplay(display);
    else finish(connection, 0);
  } catch (error) {
    const message = `ttyplex: ${session.explain(error)}`;
    const isAttached = session.displays.size > 0;
    session.end({ message, status: 1 });
    await session.settled();
    process.exitCode = 1;
    if (!connection) console.error(message);
    else if (!isAttached) finish(connection, 1, message);
  }
  session.events.off('lineEnded', noteEnd);
  session.keepers.delete(request);
  if (session.windows.size === 0 && session.keepers.size === 0) session.end();
}

function finish(connection: ClientConnection | undefined, status: number, message?: string): void {
  connection?.send({ type: 'done', status, message });
  connection?.end();
}
