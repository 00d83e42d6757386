// Mouse reports, in xterm's two forms.

import type { Modes, MouseTracking } from '../emulator/modes.ts';

export interface MouseEvent {
  /** xterm's code: the button in the low two bits, then modifiers, 32 for motion and 64 for the wheel. */
  button: number;
  released: boolean;
  x: number;
  y: number;
}

const REPORT = /^\x1b\[(?:<(\d{1,5});(\d{1,5});(\d{1,5})([Mm])|M(.{3}))/s;
const REPORT_START = /^\x1b(\[(<[\d;]{0,17}|M.{0,2})?)?$/s;
const OFFSET = 32;
const NO_BUTTON = 3;
const MODIFIERS = 4 | 8 | 16;
const MOTION = 32;

export function parseMouse(input: string): { event: MouseEvent; length: number } | 'partial' | undefined {
  const match = REPORT.exec(input);
  if (!match) return REPORT_START.test(input) ? 'partial' : undefined;
  const packed = match[5];
  const [button = 0, x = 0, y = 0] = packed
    ? [...packed].map((byte) => byte.charCodeAt(0) - OFFSET)
    : match.slice(1, 4).map(Number);
  const released = packed ? (button & ~MODIFIERS) === NO_BUTTON : match[4] === 'm';
  return { event: { button, released, x: x - 1, y: y - 1 }, length: match[0].length };
}

export function isLeftClick({ button, released }: MouseEvent): boolean {
  return button === 0 && !released;
}

export function isMotion({ button }: MouseEvent): boolean {
  return (button & MOTION) !== 0;
}

/** The tracking modes form a ladder: presses (9), releases too (1000), drags too (1002), and all motion (1003). */
function modeThatReports(event: MouseEvent): MouseTracking {
  if (!isMotion(event)) return event.released ? 1000 : 9;
  return (event.button & NO_BUTTON) === NO_BUTTON ? 1003 : 1002;
}

/** The report that a program asked for, one byte per character; undefined if it did not ask for this event. */
export function encodeMouse(event: MouseEvent, { mouse, sgrMouse }: Readonly<Modes>): string | undefined {
  if (mouse < modeThatReports(event)) return undefined;
  const { button, released, x, y } = event;
  if (sgrMouse) return `\x1b[<${button};${x + 1};${y + 1}${released ? 'm' : 'M'}`;
  const values = [released ? button | NO_BUTTON : button, x + 1, y + 1].map((value) => value + OFFSET);
  return values.every((value) => value <= 0xff) ? `\x1b[M${String.fromCharCode(...values)}` : undefined;
}
