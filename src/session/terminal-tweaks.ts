// The session's termcap tweaks, and what they do to a display as it starts.

import type { Terminal } from '../display/terminal.ts';
import { ASCII, type Encoding, findEncoding, UTF8 } from '../emulator/encodings.ts';
import { UserError } from '../os/errors.ts';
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
  display.guard(() => terminal.configure({ entry }));
  terminal.configure({ trueColor, encoding: encodingOfHardware(terminal) });
  display.guard(() => applyStatedEncoding(terminal));
  if (entry.booleans.AN) settings.autonuke = true;
  settings.obuflimit = entry.numbers.OL ?? settings.obuflimit;
}

/** A login's locale usually says UTF-8, whatever is at the end of the cable. */
function encodingOfHardware({ caps, options, isPhysical }: Terminal): Encoding {
  const own = isPhysical ? findEncoding(caps.bare('charset')) : undefined;
  return own && (own === ASCII || options.encoding === UTF8) ? own : options.encoding;
}

function applyStatedEncoding(terminal: Terminal): void {
  const name = terminal.caps.bare('KJ');
  const encoding = findEncoding(name);
  if (encoding) terminal.configure({ encoding });
  else if (name) throw new UserError(`termcap: KJ names an unknown encoding, '${name}'`);
}
