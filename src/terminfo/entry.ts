// A terminfo entry, and changes to one. Strings hold one byte per character.

/** Plain data, so that a client can send its terminal's entry to the daemon. */
export interface Entry {
  names: string[];
  booleans: Record<string, boolean | undefined>;
  numbers: Record<string, number | undefined>;
  strings: Record<string, string | undefined>;
}

/** Capabilities by terminfo name. `null` takes one away. */
export type Changes = Record<string, true | number | string | null>;

export function emptyEntry(names: string[]): Entry {
  return { names, booleans: {}, numbers: {}, strings: {} };
}

export function changed(entry: Entry, changes: Changes): Entry {
  const { names, booleans, numbers, strings } = structuredClone(entry);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) for (const table of [booleans, numbers, strings]) delete table[name];
    else if (value === true) booleans[name] = true;
    else if (typeof value === 'number') numbers[name] = value;
    else strings[name] = value;
  }
  return { names, booleans, numbers, strings };
}

export function isAnsi(entry: Entry): boolean {
  return entry.strings.cup?.startsWith('\x1b[') === true;
}
