// The cheapest way to move the cursor.

import type { Capabilities } from '../terminfo/capabilities.ts';
import { type Glass, UNKNOWN } from './glass.ts';

type Choice = string | undefined;

export function cheapest(...choices: Choice[]): Choice {
  return choices.reduce((best, choice) =>
    choice !== undefined && choice.length < (best?.length ?? Infinity) ? choice : best,
  );
}

/** Undefined if any part is. */
export function chain(...parts: Choice[]): Choice {
  return parts.includes(undefined) ? undefined : parts.join('');
}

/** An operation done `count` times, by its counted form or by repeating the single one. */
export function repeated(caps: Capabilities, single: string, counted: string, count: number): Choice {
  return count === 0 ? '' : cheapest(caps.get(single)?.repeat(count), caps.get(counted, count));
}

export function motion(caps: Capabilities, glass: Glass, x: number, y: number): string {
  if (glass.x === x && glass.y === y) return '';
  const direct = cheapest(caps.get('cup', y, x), x === 0 && y === 0 ? caps.get('home') : undefined)!;
  if (glass.y === UNKNOWN) return direct;
  return cheapest(direct, chain(horizontal(caps, glass.x, x), vertical(caps, glass, y)))!;
}

function horizontal(caps: Capabilities, from: number, to: number): Choice {
  const step = (start: number) =>
    to >= start ? repeated(caps, 'cuf1', 'cuf', to - start) : repeated(caps, 'cub1', 'cub', start - to);
  return cheapest(from === UNKNOWN ? undefined : step(from), chain(caps.get('cr'), step(0)), caps.get('hpa', to));
}

/** Relative motion stops or scrolls at a margin, so it is used only inside the region. */
function vertical(caps: Capabilities, { y: from, top, bottom }: Glass, to: number): Choice {
  if (from === to) return '';
  const staysInside = Math.min(from, to) >= top && Math.max(from, to) <= bottom;
  const relative = to > from ? repeated(caps, 'cud1', 'cud', to - from) : repeated(caps, 'cuu1', 'cuu', from - to);
  return cheapest(staysInside ? relative : undefined, caps.get('vpa', to));
}
