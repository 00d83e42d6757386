// The environment of a window's program.

import type { Environment } from '../os/pty.ts';
import { isInstalled } from '../terminfo/database.ts';
import type { Window } from './window.ts';

/** The type chosen with `term` or -T, else the first that this machine has. */
export function windowTerm({ settings, session, size }: Window): string {
  const [display] = session.displays;
  const candidates = [display && `screen.${display.terminal.caps.name}`, size.cols >= 132 && 'screen-w', 'screen'];
  return settings.term ?? (candidates.find((type) => type && isInstalled(type, session.env)) || 'vt100');
}

export function windowEnvironment(window: Window): Environment {
  const { session } = window;
  return {
    ...session.env,
    LINES: undefined,
    COLUMNS: undefined,
    TERMCAP: undefined,
    TERM: windowTerm(window),
    STY: session.id,
    WINDOW: String(window.number),
  };
}
