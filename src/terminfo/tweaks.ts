// From a stock entry to the one that is painted with: the user's `termcapinfo` tweaks, and Screen's own capabilities
// turned into their standard equivalents.

import { type Changes, changed, type Entry } from './entry.ts';

export interface Tweak {
  /** Types joined by `|`. One that ends in `*` matches by its start. */
  types: string;
  terminal: Changes;
  /** Termcap text for the windows' $TERMCAP. */
  window: string;
}

/** An `acsc` that maps each of the VT100's line-drawing characters to itself. */
export const VT100_ACSC = '`afgjklmnopqrstuvwxyz{|}~'.replace(/./g, '$&$&');

export function appliesTo({ types }: Tweak, names: readonly string[]): boolean {
  return types
    .split('|')
    .some((type) => names.some((name) => (type.endsWith('*') ? name.startsWith(type.slice(0, -1)) : name === type)));
}

/** A later tweak overrides an earlier one, and any tweak overrides what `TF` would add. */
export function tweaked(entry: Entry, tweaks: readonly Tweak[]): Entry {
  const changes: Changes = Object.assign({}, ...tweaks.filter((t) => appliesTo(t, entry.names)).map((t) => t.terminal));
  const result = changed(entry, { ...(changes.TF === null ? {} : likelyMissing(entry)), ...changes });
  return changed(result, standardForms(result));
}

/** What entries often leave out. */
function likelyMissing({ names: [name = ''], strings }: Entry): Changes {
  const isXtermLike = /xterm|rxvt/.test(name) || /^\x1b\[[M<]$/.test(strings.kmous ?? '');
  return { ...(isXtermLike && { XT: true }), ...(/^vt[1-5]\d\d/.test(name) && { xenl: true }) };
}

function standardForms({ booleans, strings }: Entry): Changes {
  const changes: Changes = {};
  if (booleans.LP) changes.xenl = true;
  if (booleans.be) changes.bce = true;
  if (booleans.G0) {
    changes.smacs = strings.S0?.replace(/(%p1)?%c/, '0') ?? '\x1b(0';
    changes.rmacs = strings.E0 ?? '\x1b(B';
    changes.acsc = strings.acsc ?? VT100_ACSC;
  }
  if (strings.C0) changes.acsc = strings.C0;
  return changes;
}
