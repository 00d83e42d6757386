import { parseTarget, type Target } from '../../lines/target.ts';
import { UserError } from '../../os/errors.ts';
import type { Display } from '../../session/display.ts';
import { installLineEnds } from '../../session/features/line-ends.ts';
import { installTitles, setTitle } from '../../session/features/titles.ts';
import type { WindowSettings } from '../../session/settings.ts';
import type { Window } from '../../session/window.ts';
import { askLine, confirm } from '../../ui/prompt.ts';
import type { Arguments } from '../arguments.ts';
import { type Caller, type Context, command, type Family } from '../command.ts';

export const MAX_SCROLLBACK = 1_000_000;

const SLOW_OPENING_MS = 300;
const SLOW_MESSAGE_SECONDS = 60;

const WINDOW_OPTIONS: Record<string, Partial<WindowSettings> | undefined> = {
  '-f': { flow: 'on' },
  '-fy': { flow: 'on' },
  '-f1': { flow: 'on' },
  '-fn': { flow: 'off' },
  '-f0': { flow: 'off' },
  '-fa': { flow: 'auto' },
  '-l': { login: true },
  '-ly': { login: true },
  '-l1': { login: true },
  '-ln': { login: false },
  '-l0': { login: false },
  '-L': { log: true },
  '-M': { monitor: true },
  // Every capability is always emulated.
  '-a': {},
};

function parseWindowRequest(args: Arguments) {
  const settings: Partial<WindowSettings> = {};
  let title: string | undefined;
  while (args.peek()?.startsWith('-') && !args.flag('--')) {
    const option = args.word('an option');
    const value = () => option.slice(2) || args.word(`a value after ${option}`);
    if (WINDOW_OPTIONS[option]) Object.assign(settings, WINDOW_OPTIONS[option]);
    else if (option.startsWith('-t')) title = value();
    else if (option.startsWith('-T')) settings.term = value();
    else if (option === '-h') settings.scrollback = args.integer('a number of lines', 0, MAX_SCROLLBACK);
    else if (/^-h\d{1,6}$/.test(option)) settings.scrollback = Number(value());
    else throw new UserError(`invalid option ${option}`);
  }
  const number = /^\d+$/.test(args.peek() ?? '') ? args.integer('a window number') : undefined;
  const words = args.rest();
  const isGroup = words[0] === '//group';
  return { settings, title, number, isGroup, target: isGroup || words.length === 0 ? undefined : parseTarget(words) };
}

/** A window that the caller may not see does not exist for them. */
export function findWindow({ session, user }: Caller, name: string): Window {
  const window = session.windows.find(name, session.windowsFor(user));
  if (!window) throw new UserError(`no window '${name}'`);
  return window;
}

/** Without a display, selecting decides which window is current for scripts and for the next attach. */
export function selectWindow({ session, display, say }: Caller, window: Window): void {
  if (window === display?.window) say(`This IS window ${window.number} (${window.title}).`);
  else if (display) display.show(window);
  else session.windows.touch(window);
}

/** A line that is slow to open gets a message, for which a session that is still starting takes the terminal early. */
async function tellIfSlow(display: Display, window: Window, opening: Promise<void>): Promise<void> {
  const message = `Connecting to ${window.title}... (Ctrl-C gives up)`;
  const timer = setTimeout(() => {
    if (!display.isOpen) return;
    window.session.startDisplay(display);
    display.messages.showNow(message, SLOW_MESSAGE_SECONDS);
  }, SLOW_OPENING_MS);
  await opening.finally(() => {
    clearTimeout(timer);
    if (display.messages.current === message) display.messages.dismiss();
  });
}

function step(context: Context, direction: 1 | -1): void {
  const { session, user, window } = context;
  const peers = session.windowsFor(user).filter((other) => !window || other.group === window.group);
  const next = peers.at(window ? (peers.indexOf(window) + direction) % peers.length : direction > 0 ? 0 : -1);
  if (!next || next === window) context.say('No other window.');
  else selectWindow(context, next);
}

export const windowFamily: Family = {
  title: 'Windows',
  install(session) {
    installLineEnds(session);
    installTitles(session);
  },
  commands: [
    command({
      name: 'screen',
      usage:
        '[-t TITLE] [-T TERM] [-h LINES] [-f|-fn|-fa] [-l|-ln] [-L] [-M] [NUMBER] [COMMAND [ARG...] | DEVICE [FLAGS] | //TYPE ...]',
      summary:
        'Opens a window on a program, a serial device or a network peer, or makes a group. With none named, runs the shell.',
      needs: 'session',
      right: 'admin',
      parse: parseWindowRequest,
      run({ session, display, user, window: current, cwd }, { isGroup, target, title, ...request }) {
        const shell: Target = { kind: 'program', command: [session.settings.shell || session.env.SHELL || '/bin/sh'] };
        const window = session.addWindow({
          ...request,
          target: isGroup ? undefined : (target ?? shell),
          title: title ?? (isGroup || target ? undefined : session.settings.shellTitle),
          cwd,
          creator: user,
          size: display?.focus.area,
          group: current?.isGroup ? current : current?.group,
        });
        const opening = session.connectOrRemove(window);
        display?.show(window);
        return display && opening instanceof Promise ? tellIfSlow(display, window, opening) : opening;
      },
    }),
    command({
      name: 'select',
      usage: '[NUMBER|TITLE|-|.]',
      summary: 'Shows a window. `-` is the blank window, and `.` the one that -p names.',
      needs: 'session',
      right: 'view',
      parse: (args) => args.optionalWord(),
      run(context, name) {
        const select = (name: string) => {
          if (name === '-') context.display?.show(undefined);
          else if (name !== '.') selectWindow(context, findWindow(context, name));
          else if (!context.window) throw new UserError('select . needs a window');
          else if (context.window !== context.display?.window) selectWindow(context, context.window);
        };
        if (name !== undefined) select(name);
        else if (context.display)
          askLine(context.display, { label: 'Switch to window: ', answer: (name) => void (name && select(name)) });
        else throw new UserError('select: name a window');
      },
    }),
    command({
      name: 'next',
      usage: '',
      summary: 'Shows the next window of the group.',
      needs: 'session',
      right: 'view',
      run: (context) => step(context, 1),
    }),
    command({
      name: 'prev',
      usage: '',
      summary: 'Shows the previous window of the group.',
      needs: 'session',
      right: 'view',
      run: (context) => step(context, -1),
    }),
    command({
      name: 'other',
      usage: '',
      summary: 'Shows the window that was shown before this one.',
      needs: 'session',
      right: 'view',
      run(context) {
        const { session, user, display, window } = context;
        const other = [display?.previous, ...session.recentWindowsFor(user)].find((other) => other && other !== window);
        if (other) selectWindow(context, other);
        else context.say('No other window.');
      },
    }),
    command({
      name: 'kill',
      usage: '',
      summary:
        'Ends the subprocess of `exec` if there is one, and otherwise closes the window. From a key, asks first.',
      needs: 'window',
      right: 'admin',
      run({ session, window, display, origin, depth, say }) {
        const kill = async () => {
          if (window.endSubprocess) return window.endSubprocess();
          if (window.permanent) throw new UserError(`${window.title} is a port; remove it from the config and reload`);
          session.removeWindow(window);
          if (!session.isEnding) say(`Window ${window.number} (${window.title}) killed.`);
          await window.disconnect();
        };
        if (display && origin === 'key' && depth === 1)
          return confirm(display, `Really kill this ${window.endSubprocess ? 'filter' : 'window'}`, kill);
        return kill();
      },
    }),
    command({
      name: 'title',
      usage: '[TITLE]',
      summary: 'Names the window. `SEARCH|NAME` makes the title follow the command typed after the prompt SEARCH.',
      needs: 'window',
      right: 'admin',
      parse: (args) => args.optionalWord(),
      run({ window, display, origin, say }, title) {
        if (title !== undefined) setTitle(window, title);
        else if (!display || origin === 'query') say(window.title);
        else
          askLine(display, {
            label: "Set window's title to: ",
            initial: window.title,
            answer: (text) => void (text && setTitle(window, text)),
          });
      },
    }),
  ],
};
