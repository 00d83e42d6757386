// The key tables: `bind` for keys after the command character, and `bindkey` for keys and sequences anywhere.

import { VT100_KEYS } from '../display/keys.ts';

/** A command and its arguments, already split into words. */
export type Action = readonly string[];

/** A character, or `-k` and a termcap name for a special key. */
export type KeyId = string;

export const specialKey = (name: string): KeyId => `-k${name}`;

export type KeymapName = 'user' | 'default' | 'edit';

export interface KeymapEntry {
  /** Either a special key's termcap name, or a sequence of characters. */
  key: { name: string; application: boolean } | { sequence: string; timed: boolean };
  action: Action;
}

/** Keys and what they run. `^` marks a letter whose control character does the same. */
const DEFAULT_KEYS: Record<string, string> = {
  "'": 'select',
  '"': 'windowlist -b',
  '-': 'select -',
  ...Object.fromEntries([...'0123456789'].map((digit) => [digit, `select ${digit}`])),
  '\t': 'focus',
  A: 'title',
  '^b': 'break',
  B: 'pow_break',
  '^c': 'screen',
  C: 'clear',
  '^d': 'detach',
  D: 'pow_detach',
  '^f': 'flow',
  F: 'fit',
  '\x07': 'vbell',
  h: 'hardcopy',
  H: 'log',
  i: 'info',
  '^k': 'kill',
  K: 'kill',
  '^l': 'redisplay',
  L: 'login',
  '^m': 'lastmsg',
  M: 'monitor',
  ' ': 'next',
  '\0': 'next',
  '^n': 'next',
  N: 'number',
  '^p': 'prev',
  '\b': 'prev',
  '\x7f': 'prev',
  '^q': 'xon',
  Q: 'only',
  '^r': 'wrap',
  '^s': 'xoff',
  S: 'split',
  '^t': 'time',
  v: 'version',
  '\x16': 'digraph',
  '^w': 'windows',
  W: 'width',
  '^x': 'lockscreen',
  X: 'remove',
  '^z': 'suspend',
  Z: 'reset',
  '.': 'dumptermcap',
  '?': 'help',
  '\\': 'quit',
  ':': 'colon',
  '^[': 'copy',
  '^]': 'paste .',
  '{': 'history',
  '}': 'history',
  '>': 'writebuf',
  '<': 'readbuf',
  '=': 'removebuf',
  _: 'silence',
  '|': 'split -v',
  ',': 'license',
  '*': 'displays',
};

export function control(character: string): string {
  return character === '?' ? '\x7f' : String.fromCharCode(character.charCodeAt(0) & 0x1f);
}

export function keymapId(key: KeymapEntry['key']): string {
  return 'name' in key ? `${key.application ? 'A' : 'K'}${key.name}` : `S${key.sequence}`;
}

export class Bindings {
  private readonly defaults = new Map<KeyId, Action>();
  /** What `bind` has changed, by class. The class '' follows the command character. */
  private readonly classes = new Map<string, Map<KeyId, Action | undefined>>();
  readonly keymaps: Record<KeymapName, Map<string, KeymapEntry>> = {
    user: new Map(),
    default: new Map(),
    edit: new Map(),
  };
  /** Rises with each change to `keymaps`. */
  version = 0;

  constructor() {
    for (const [spelling, line] of Object.entries(DEFAULT_KEYS)) {
      const keys = spelling.length === 2 ? [spelling[1]!, control(spelling[1]!)] : [spelling];
      for (const key of keys) this.defaults.set(key, line.split(' '));
    }
  }

  /** A user's escape pair overrides the defaults, and `bind` overrides both. */
  keysOf(className: string, { command, meta }: { command: string; meta: string }): Map<KeyId, Action> {
    const base: [KeyId, Action | undefined][] =
      className === '' && this.defaults.size > 0 ? [...this.defaults, [command, ['other']], [meta, ['meta']]] : [];
    const keys = new Map([...base, ...(this.classes.get(className) ?? [])]);
    return new Map([...keys].filter((entry): entry is [KeyId, Action] => entry[1] !== undefined));
  }

  hasClass(className: string): boolean {
    return this.classes.has(className);
  }

  bind(className: string, key: KeyId, action: Action | undefined): void {
    this.classes.set(className, (this.classes.get(className) ?? new Map()).set(key, action));
  }

  /** Gives two keys back to the escape pair, whatever they were bound to. */
  claimForEscape({ command, meta }: { command: string; meta: string }): void {
    for (const key of [command, meta]) this.classes.get('')?.delete(key);
  }

  unbindAll(): void {
    this.defaults.clear();
    this.classes.delete('');
  }

  /** The default table starts from the translation of special keys, which the keyboard applies by itself. */
  entriesOf(keymap: KeymapName): KeymapEntry[] {
    const translations = [...(keymap === 'default' ? VT100_KEYS : [])].flatMap(([name, { normal, application }]) => [
      { key: { name, application: false }, action: ['stuff', normal] },
      ...(application ? [{ key: { name, application: true }, action: ['stuff', application.sends] }] : []),
    ]);
    return [
      ...new Map([
        ...translations.map((entry) => [keymapId(entry.key), entry] as const),
        ...this.keymaps[keymap],
      ]).values(),
    ];
  }

  map(keymap: KeymapName, key: KeymapEntry['key'], action: Action | undefined): void {
    if (action) this.keymaps[keymap].set(keymapId(key), { key, action });
    else this.keymaps[keymap].delete(keymapId(key));
    this.version++;
  }
}
