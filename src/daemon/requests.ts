// What a client can ask of any session.

import { findWindow } from '../commands/families/windows.ts';
import type { Interpreter } from '../commands/interpreter.ts';
import { expandWord } from '../commands/language.ts';
import { UserError } from '../os/errors.ts';
import type { User } from '../session/access.ts';
import type { Display } from '../session/display.ts';
import { inSequence } from '../session/outcome.ts';
import type { Session } from '../session/session.ts';
import { addClientDisplay, type ClientConnection } from './client-display.ts';
import type { AttachRequest, CommandRequest, Done } from './protocol.ts';

export interface Client {
  readonly interpreter: Interpreter;
  readonly session: Session;
  readonly user: User;
  readonly connection: ClientConnection;
}

/** Resolves with how the request ended, or with `open` if the handler keeps the connection and will end it itself. */
// biome-ignore lint/suspicious/noExplicitAny: each handler declares the request that its type name stands for.
export type RequestHandler = (client: Client, request: any) => Promise<Omit<Done, 'type'> | 'open'>;

const OK = { status: 0 };

function displaysOf({ session, user }: Client): Display[] {
  return [...session.displays].filter((display) => display.user === user && display.link.stepAside);
}

function detachOthers(client: Client, hangUp: boolean): number {
  const displays = displaysOf(client);
  for (const display of displays) {
    display.close({
      message: `[remote ${hangUp ? 'power ' : ''}detached from ${client.session.id}]`,
      status: 0,
      hangUp,
    });
  }
  return displays.length;
}

async function runCommand(client: Client, request: CommandRequest) {
  const { interpreter, user, connection } = client;
  if (!Array.isArray(request.words) || request.words.some((word) => typeof word !== 'string'))
    throw new UserError('malformed request');
  const base = interpreter.callerFor({ user, display: displaysOf(client).at(-1) }, request.query ? 'query' : 'remote');
  const variables = interpreter.variablesFor(base);
  let status = 0;
  await interpreter.run(
    {
      ...base,
      pinned: request.window === undefined ? undefined : findWindow(base, request.window),
      cwd: request.cwd,
      say: request.query ? (text) => connection.send({ type: 'stdout', text }) : base.say,
      warn(text) {
        status = 1;
        connection.send({ type: 'stderr', text });
      },
    },
    request.literal ? request.words : request.words.map((word) => expandWord(word, variables)),
  );
  if (client.session.isEnding) await client.session.settled();
  return { status };
}

const PRESELECTIONS: Record<string, string[] | undefined> = {
  '-': ['select', '-'],
  '=': ['windowlist', '-b'],
  '+': ['screen'],
};

async function attach(client: Client, { terminal, others, preselect, commands = [] }: AttachRequest) {
  const { interpreter, session, user, connection } = client;
  if (!others && displaysOf(client).length > 0)
    throw new UserError(`${session.id} is attached elsewhere; use -d -r to move it here, or -x to share it`);
  const special = preselect === undefined ? undefined : PRESELECTIONS[preselect];
  const chosen =
    preselect === undefined || special ? undefined : findWindow(interpreter.callerFor({ user }, 'remote'), preselect);

  const display = addClientDisplay(session, user, connection, terminal);
  if (others === 'detach' || others === 'hangUp') {
    session.displays.delete(display);
    detachOthers(client, others === 'hangUp');
    session.displays.add(display);
  }
  display.show(chosen ?? session.recentWindowsFor(user)[0]);
  session.startDisplay(display);
  const caller = interpreter.callerFor(display, 'remote');
  display.guard(() => inSequence([...commands, special ?? []], (action) => interpreter.run(caller, action)));
  return 'open' as const;
}

export const SESSION_REQUESTS: Record<string, RequestHandler> = {
  async status(client) {
    client.connection.send({ type: 'status', attached: displaysOf(client).length > 0, multiuser: false });
    return OK;
  },
  async detach(client, { hangUp }) {
    if (detachOthers(client, hangUp === true) === 0) throw new UserError(`${client.session.id} is not attached`);
    return OK;
  },
  command: runCommand,
  attach,
};
