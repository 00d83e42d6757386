// A login's locale usually says UTF-8, whatever is at the end of the cable. The terminal's type knows better.

import { ASCII, type Encoding, findEncoding, UTF8 } from '../emulator/encodings.ts';
import type { Entry } from '../terminfo/entry.ts';
import type { Terminal } from './terminal.ts';

/** What the hardware of that type can show. Undefined for an emulator: a type with colours and no maker's name. */
export function charsetOf({ names, numbers, strings }: Entry): Encoding | undefined {
  const isEmulator = numbers.colors !== undefined && !/^(vt|wy|ibm)/.test(names[0]!);
  return findEncoding(strings.charset ?? '') ?? (isEmulator ? undefined : ASCII);
}

/** The encoding to send in, given that `options.encoding` is the locale's. */
export function ownEncoding({ caps, options, isPhysical }: Terminal): Encoding {
  const { encoding, entry } = options;
  // Many emulators claim to be a VT100 or its like, but none that speaks UTF-8 claims a type that is not ANSI.
  if (encoding === UTF8) return (isPhysical || !caps.isAnsi ? charsetOf(entry) : undefined) ?? UTF8;
  // Another encoding may have been chosen to suit the terminal, unless it is known to have no eighth bit.
  return findEncoding(caps.bare('charset')) === ASCII ? ASCII : encoding;
}
