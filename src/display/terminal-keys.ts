// What one terminal's keys send, and how long their bytes take to arrive.

import { BITS_PER_CHARACTER } from '../terminfo/capabilities.ts';
import { type Entry, isAnsi } from '../terminfo/entry.ts';
import { TERMINFO_KEYS, VT100_KEYS } from './keys.ts';

export const BACKSPACE = 'kb';

/** Keys that old terminals send as one control character. Any other such key is left to be that character. */
const ONE_BYTE_KEYS = ['ku', 'kd', 'kr', 'kl', 'kh'];
/** Keys that a VT100 has come first, where an entry gives one sequence two names. */
const KEYS_BY_RANK = TERMINFO_KEYS.toSorted(([, a], [, b]) => Number(VT100_KEYS.has(b)) - Number(VT100_KEYS.has(a)));

const WYSE_F1 = '\x01@\r';
const WYSE_FUNCTION_KEYS = 16;
const IBM_F1 = '\x1ba\r';
const ETX = '\x03';

/** For a USB adapter's latency timer and the scheduler. Nobody types three keys at this pace. */
const LATENCY_MS = 45;
const SLACK_CHARACTERS = 4;
const USUAL_BAUD = 9600;

/**
 * The time allowed between two bytes of a key. A Wyse's or a 3151's keys read as things that people type, such as
 * `C-a A Return` or `Esc A`, and only their speed tells them apart, so `maptimeout` has no say there.
 */
export function keyWaitMs(entry: Entry, baud: number | undefined, mapTimeoutMs: number): number {
  const burstMs = LATENCY_MS + (SLACK_CHARACTERS * BITS_PER_CHARACTER * 1000) / (baud ?? USUAL_BAUD);
  if (!isAnsi(entry)) return burstMs;
  return baud === undefined ? mapTimeoutMs : Math.max(burstMs, mapTimeoutMs);
}

/** The termcap names of the keys, by what each sends. */
export function terminalKeys(entry: Entry): Map<string, string> {
  const { strings } = entry;
  const names = new Map<string, string>();
  const add = (sequence: string | undefined, name: string) => {
    if (sequence && !names.has(sequence)) names.set(sequence, name);
  };

  // Left is Backspace on a Wyse. A DEC terminal sends DEL or ^H as its set-up says, whatever its entry does.
  add(strings.kbs ?? '\b', BACKSPACE);
  if (isAnsi(entry)) add('\x7f', BACKSPACE);

  // An entry lists one mode of the cursor keys, and the vt100's lists its keypad as function keys.
  for (const [name, { normal, application }] of isAnsi(entry) ? VT100_KEYS : []) {
    if (application) add(application.sends, name);
    if (application?.mode === 'applicationCursor') add(normal, name);
  }

  for (const [terminfo, name] of KEYS_BY_RANK) {
    const sequence = strings[terminfo];
    if (sequence?.length !== 1 || (ONE_BYTE_KEYS.includes(name) && sequence < ' ')) add(sequence, name);
  }
  for (const [sequence, name] of unlistedKeys(entry, names)) add(sequence, name);
  return names;
}

/** Keys that the entries leave out, and that would do harm if they were taken for typing. */
function unlistedKeys({ strings }: Entry, listed: ReadonlyMap<string, string>): [sequence: string, name: string][] {
  if (strings.kf1 === WYSE_F1) {
    // Shifted, they count on from F17. Shift-F5 would otherwise be `C-a d`.
    return Array.from({ length: WYSE_FUNCTION_KEYS }, (_, index) => [
      `\x01${String.fromCharCode(0x60 + index)}\r`,
      TERMINFO_KEYS.find(([terminfo]) => terminfo === `kf${WYSE_FUNCTION_KEYS + 1 + index}`)![1],
    ]);
  }
  if (strings.kf1 === IBM_F1) {
    // As it leaves the factory, a 3151 ends them with Ctrl-C.
    return [...listed].flatMap(([sequence, name]) =>
      sequence.endsWith('\r') ? [[sequence.slice(0, -1) + ETX, name]] : [],
    );
  }
  return [];
}
