// The session's termcap tweaks, and what they do to a display as it starts.

import { findEncoding } from '../emulator/encodings.ts';
import { type Tweak, tweaked } from '../terminfo/tweaks.ts';
import { attachment } from './attachment.ts';
import type { Display } from './display.ts';
import type { Session } from './session.ts';

export const terminalTweaks = attachment((_: Session) => ({
  list: [] as Tweak[],
  /** Undefined leaves it to each terminal's own claim. */
  trueColor: undefined as boolean | undefined,
}));

/** Tweaks that would leave the terminal unusable are reported and left out, so that they cannot lock a user out. */
export function applyTweaks(display: Display): void {
  const { terminal, session, settings } = display;
  const { list, trueColor = terminal.options.trueColor } = terminalTweaks(session);
  const entry = tweaked(terminal.options.entry, list);
  const encoding = findEncoding(entry.strings.KJ ?? '') ?? terminal.options.encoding;
  display.guard(() => terminal.configure({ entry, encoding, trueColor }));
  if (entry.booleans.AN) settings.autonuke = true;
  settings.obuflimit = entry.numbers.OL ?? settings.obuflimit;
}
