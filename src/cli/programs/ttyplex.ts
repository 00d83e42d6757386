// ttyplex: starts, attaches to and scripts a session, with GNU Screen's command line.

import { rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import type { AttachRequest, CommandRequest, StartRequest } from '../../daemon/protocol.ts';
import { folderOf, type SocketFile } from '../../daemon/socket-folder.ts';
import { UserError } from '../../os/errors.ts';
import { packagePath, packageVersion, requireOnDemand } from '../../os/package.ts';
import { ask, conclude, connect, print, programArguments, runProgram, spawnDaemon } from '../client.ts';
import { type Options, parseOptions } from '../options.ts';
import { describeSessions, type FoundSession, findSessions, matchingSockets } from '../sessions.ts';

const HELP = `Usage: ttyplex [OPTION...] [COMMAND [ARG...] | DEVICE [FLAGS]]
       ttyplex -r [SESSION]
`;

/** Only a client that attaches needs the addon and terminfo, so these modules are set up on first use. */
async function terminalSide() {
  return { ...(await import('../attach.ts')), ...(await import('../own-terminal.ts')) };
}

const isLive = ({ state }: FoundSession) => state === 'attached' || state === 'detached';

/** The session that this process runs in, unless $STY is GNU Screen's. */
function enclosingSession(): SocketFile | undefined {
  const pid = Number.parseInt(process.env.STY ?? '', 10);
  return Number.isNaN(pid) ? undefined : matchingSockets(undefined, true).find((socket) => socket.pid === pid);
}

async function list({ session, mode, quiet }: Options): Promise<number> {
  const sessions = await findSessions(session, true);
  const dead = sessions.filter(({ state }) => state === 'dead');
  if (mode === 'wipe') for (const { path } of dead) rmSync(path, { force: true });
  if (quiet) return 9 + Number(sessions.length > 0) + sessions.filter(({ state }) => state === 'detached').length;
  const folder = folderOf(process.env);
  if (sessions.length === 0) {
    print(1, `No Sockets found in ${folder}.\n\n`);
    return 1;
  }
  const count = (number: number, noun: string) => `${number} ${noun}${number === 1 ? '' : 's'}`;
  print(1, describeSessions(sessions, undefined, mode === 'wipe'));
  if (dead.length > 0)
    print(
      1,
      mode === 'wipe' ? `${count(dead.length, 'socket')} wiped out.\n` : "Remove dead screens with 'ttyplex -wipe'.\n",
    );
  print(1, `${count(sessions.length - (mode === 'wipe' ? dead.length : 0), 'Socket')} in ${folder}.\n`);
  return 0;
}

async function sendCommand(options: Options): Promise<number> {
  if (options.words.length === 0) throw new UserError('name a command after -X or -Q');
  const enclosing = options.session === undefined ? enclosingSession() : undefined;
  let sockets = enclosing ? [enclosing] : matchingSockets(options.session);
  const wantedState = options.detach ? 'attached' : options.resume ? 'detached' : undefined;
  if (sockets.length > 1 || wantedState)
    sockets = (await findSessions(options.session)).filter((found) =>
      wantedState ? found.state === wantedState : isLive(found),
    );
  if (sockets.length > 1)
    throw new UserError(`name one of these sessions with -S: ${sockets.map(({ id }) => id).join(', ')}`);
  const connection = sockets[0] && (await connect(sockets[0].path).catch(() => undefined));
  if (!connection) {
    print(1, 'No screen session found.\n');
    return 1;
  }
  const request: CommandRequest = {
    type: 'command',
    words: options.words,
    query: options.mode === 'query',
    window: options.preselect,
  };
  return conclude(await ask(connection, request));
}

function windowWords({ title, words }: Options): string[] {
  return [...(title === undefined ? [] : ['-t', title]), ...(words.length > 0 ? ['--', ...words] : [])];
}

async function openWindowIn(socket: SocketFile, options: Options): Promise<number> {
  const words = ['screen', ...options.windowOptions, ...windowWords(options)];
  return conclude(await ask(await connect(socket.path), { type: 'command', words, literal: true, cwd: process.cwd() }));
}

async function start(options: Options): Promise<number | undefined> {
  const isDetached = options.detach !== undefined && options.ignoreSty && options.resume === 0;
  const side = isDetached ? undefined : await terminalSide();
  const terminal = side?.describeTerminal({ encoding: options.utf8 ? 'UTF-8' : undefined });
  const ttyName = terminal?.name.replace(/^\/dev\//, '').replaceAll('/', '-') ?? '';
  const request: StartRequest = {
    type: 'start',
    name: options.session ?? `${ttyName}.${hostname().split('.')[0]}`,
    rcFile: options.rcFile === undefined ? undefined : resolve(options.rcFile),
    before: options.settings,
    after: [...options.settings, ...(options.escape ? [['escape', options.escape]] : [])],
    firstWindow: { words: windowWords(options), always: options.words.length > 0 },
  };
  if (side && terminal) return side.attach(spawnDaemon(), { ...request, terminal });
  if (options.detach === 'detach') return conclude(await ask(spawnDaemon(), request));
  await (requireOnDemand(packagePath('dist/daemon.cjs')) as typeof import('./daemon.ts')).startSession(request);
  return undefined;
}

/** Picks the session for -r, -R, -x, -d or -D. Where there is none to pick, explains and returns an exit status. */
async function choose(options: Options): Promise<FoundSession | number | undefined> {
  const { session, resume, share, detach, quiet } = options;
  const found = await findSessions(session);
  const attaches = resume > 0 || share;
  const suitable = found.filter((candidate) =>
    share || (detach && attaches) ? isLive(candidate) : candidate.state === (attaches ? 'detached' : 'attached'),
  );
  if (suitable.length === 1 || (suitable.length > 1 && resume === 3)) return suitable[0];
  if (suitable.length === 0 && resume >= 2) return undefined;
  if (quiet) return 10 + suitable.length;
  if (suitable.length > 1) {
    print(
      1,
      `${describeSessions(found, 'There are several suitable screens on:')}Type "ttyplex [-d] -r [pid.]tty.host" to resume one of them.\n`,
    );
    return 1;
  }
  if (found.length > 0) print(1, describeSessions(found));
  print(
    1,
    `There is no screen to be ${share ? 'attached' : attaches ? 'resumed' : 'detached'}${session ? ` matching ${session}` : ''}.\n`,
  );
  return 1;
}

async function resume(options: Options): Promise<number | undefined> {
  const chosen = await choose(options);
  if (chosen === undefined) return start(options);
  if (typeof chosen === 'number') return chosen;
  if (options.resume === 0 && !options.share) {
    const hangUp = options.detach === 'hangUp';
    const status = conclude(await ask(await connect(chosen.path), { type: 'detach', hangUp }));
    if (status === 0) print(1, `[${chosen.id} ${hangUp ? 'power ' : ''}detached.]\n`);
    return status;
  }
  if (chosen.pid === enclosingSession()?.pid)
    throw new UserError('attaching from inside the session would make it show itself');
  const { attach, describeTerminal } = await terminalSide();
  const request: AttachRequest = {
    type: 'attach',
    terminal: describeTerminal({ encoding: options.utf8 ? 'UTF-8' : undefined }),
    preselect: options.preselect,
    others: options.detach ?? (options.share ? 'share' : undefined),
    commands: options.escape ? [['escape', options.escape]] : [],
  };
  return attach(await connect(chosen.path), request);
}

runProgram('ttyplex', async () => {
  const options = parseOptions(programArguments());
  const { mode, detach, ignoreSty } = options;
  if (mode === 'help' || mode === 'version') {
    print(1, mode === 'help' ? HELP : `ttyplex version ${packageVersion()}\n`);
    return 0;
  }
  if (mode === 'list' || mode === 'wipe') return list(options);
  if (mode) return sendCommand(options);
  if (options.resume > 0 || options.share || (detach && !ignoreSty)) return resume(options);
  const enclosing = ignoreSty || options.session !== undefined ? undefined : enclosingSession();
  return enclosing ? openWindowIn(enclosing, options) : start(options);
});
