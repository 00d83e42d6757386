// Finds running sessions, and asks each how it is.

import type { SessionStatus } from '../daemon/protocol.ts';
import { checkFolder, folderOf, listSockets, type SocketFile, SYSTEM_FOLDER } from '../daemon/socket-folder.ts';
import { errorCode } from '../os/errors.ts';
import { ask, connect } from './client.ts';

const STATUS_TIMEOUT_MS = 3000;

export interface FoundSession extends SocketFile {
  state: 'attached' | 'detached' | 'dead' | 'unreachable';
  multiuser: boolean;
}

/** A whole id or name wins over ones that only start that way. The system appliance is found only by its name. */
export function matchingSockets(match: string | undefined, withSystem = match !== undefined): SocketFile[] {
  const folder = folderOf(process.env);
  checkFolder(folder);
  const sockets = [...listSockets(folder), ...(withSystem ? listSockets(SYSTEM_FOLDER) : [])];
  if (match === undefined) return sockets;
  const exact = sockets.filter(({ id, name, pid }) => [id, name, String(pid)].includes(match));
  return exact.length > 0 ? exact : sockets.filter(({ id, name }) => id.startsWith(match) || name.startsWith(match));
}

export async function probe(socket: SocketFile): Promise<FoundSession> {
  let status: SessionStatus | undefined;
  try {
    const connection = await connect(socket.path);
    connection.socket.setTimeout(STATUS_TIMEOUT_MS, () => connection.socket.destroy());
    await ask(connection, { type: 'status' }, (response) => {
      if (response.type === 'status') status = response;
    });
  } catch (error) {
    if (errorCode(error) === 'ECONNREFUSED') return { ...socket, state: 'dead', multiuser: false };
  }
  return {
    ...socket,
    state: !status ? 'unreachable' : status.attached ? 'attached' : 'detached',
    multiuser: status?.multiuser ?? false,
  };
}

export function findSessions(match: string | undefined, withSystem?: boolean): Promise<FoundSession[]> {
  return Promise.all(matchingSockets(match, withSystem).map(probe));
}

const STATE_NAMES = { attached: 'Attached', detached: 'Detached', dead: 'Dead ???', unreachable: 'Unreachable' };

export function describeSessions(sessions: FoundSession[], heading?: string, wiped = false): string {
  const lines = sessions.map(({ id, state, multiuser }) => {
    const name = wiped && state === 'dead' ? 'Removed' : multiuser ? `Multi, ${state}` : STATE_NAMES[state];
    return `\t${id}\t(${name})\n`;
  });
  return `${heading ?? (sessions.length === 1 ? 'There is a screen on:' : 'There are screens on:')}\n${lines.join('')}`;
}
