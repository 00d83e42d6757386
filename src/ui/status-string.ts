// Screen's `%` escapes.

import type { Display } from '../session/display.ts';
import type { Session } from '../session/session.ts';
import type { Window } from '../session/window.ts';

export interface Subject {
  session: Session;
  window?: Window | undefined;
  display?: Display | undefined;
}

/** Without attributes or padding, for messages and file names. */
export function formatText(template: string, { session, window }: Subject): string {
  const values: Record<string, string> = {
    '%': '%',
    n: String(window?.number ?? ''),
    t: window?.title ?? '',
    h: window?.hardstatus ?? '',
    S: session.id,
  };
  return template.replace(/%(\d*)(.)/g, (written, width, letter) => values[letter]?.padStart(Number(width)) ?? written);
}
