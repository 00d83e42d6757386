// Changes to entries that the user asks for with `termcapinfo` and its kin.

import type { Entry } from './entry.ts';
import { type Changes, changed } from './source.ts';

export interface Tweak {
  /** Types joined by `|`. One that ends in `*` matches by its start. */
  types: string;
  terminal: Changes;
  /** Termcap text for the windows' $TERMCAP. */
  window: string;
}

export function appliesTo({ types }: Tweak, { names }: Entry): boolean {
  return types
    .split('|')
    .some((type) => names.some((name) => (type.endsWith('*') ? name.startsWith(type.slice(0, -1)) : name === type)));
}

/** A later tweak overrides an earlier one. */
export function tweaked(entry: Entry, tweaks: readonly Tweak[]): Entry {
  return tweaks
    .filter((tweak) => appliesTo(tweak, entry))
    .reduce((result, { terminal }) => changed(result, terminal), entry);
}
