// Capabilities written as text: in terminfo's source form, or as termcap's `xx=...:yy#1` under termcap's names.

import type { Changes } from './entry.ts';
import { BOOLEANS, NUMBERS, STRINGS } from './names.ts';

const ESCAPED: Record<string, string | undefined> = {
  E: '\x1b',
  e: '\x1b',
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  f: '\f',
};

/** `%^` is an operator, not a control. */
function decode(text: string): string {
  return text.replace(/%\^|\\([0-7]{1,3})|\\(.)|\^(.)/gs, (all, octal?: string, escaped?: string, caret?: string) => {
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8) & 0xff);
    if (escaped) return ESCAPED[escaped] ?? escaped;
    if (caret) return caret === '?' ? '\x7f' : String.fromCharCode(caret.charCodeAt(0) & 0x1f);
    return all;
  });
}

/** Terminfo source with blanks between the fields, and so with `\040` for a space. */
export function terminfo(source: TemplateStringsArray): Changes {
  const fields = String.raw(source).trim().split(/\s+/);
  return Object.fromEntries(
    fields.map((field) => {
      const [, name, kind, value = ''] = /^(\w+)([=#@]?)(.*)$/.exec(field)!;
      return [name, kind === '=' ? decode(value) : kind === '#' ? Number(value) : kind === '@' ? null : true];
    }),
  );
}

/** The first of two capabilities with one code is the standard one. */
const byCode = (list: [string, string][]) => new Map(list.toReversed().map(([name, code]) => [code, name]));
const NAMES = { boolean: byCode(BOOLEANS), number: byCode(NUMBERS), string: byCode(STRINGS) };

/** What termcap's code stands for. A code that terminfo lacks, such as Screen's own, is its own name. */
function terminfoName(code: string, kind: keyof typeof NAMES): string {
  return NAMES[kind].get(code) ?? code;
}

/**
 * Reads `am:co#80:cl=\E[H\E[J:hs@`. The first field of a name counts. As in termcap, a field that has none of these
 * forms defines nothing, and neither does one that starts with a dot.
 */
export function parseTermcap(text: string): Changes {
  const changes = new Map<string, Changes[string]>();
  const add = (name: string, value: Changes[string]) => changes.has(name) || changes.set(name, value);
  for (const [field] of text.matchAll(/(?:\\.|\\$|[^:\\])+/gs)) {
    const [, code, kind = '', value = ''] = /^([^.\s].\w*?)(?:([=#@])(.*))?$/s.exec(field.trimStart()) ?? [];
    if (!code) continue;
    if (kind === '') add(terminfoName(code, 'boolean'), true);
    else if (kind === '=') add(terminfoName(code, 'string'), inTerminfoForm(code, decode(value)));
    else if (kind === '#' && /^\d{1,9}$/.test(value)) add(terminfoName(code, 'number'), Number(value));
    else if (kind === '@') for (const names of Object.values(NAMES)) add(names.get(code) ?? code, null);
  }
  return Object.fromEntries(changes);
}

/**
 * Termcap puts a delay first, and takes parameters in turn. A string that has `%p` is terminfo's already, and keys and
 * tables have neither delays nor parameters.
 */
function inTerminfoForm(code: string, value: string): string {
  if (/^(k|(XC|C0|acsc)$)/.test(terminfoName(code, 'string'))) return value;
  const [, delay, text = value] = /^(\d+(?:\.\d)?\*?)([\x00-\x1f].*)$/s.exec(value) ?? [];
  const suffix = delay ? `$<${delay}>` : '';
  if (text.includes('%p')) return text + suffix;
  const order = text.includes('%r') ? [2, 1] : [1, 2];
  const converted = text.replace(/%(\+.|[d23.r%])/gs, (all, operator: string) => {
    if (operator === '%') return all;
    if (operator === 'r') return '';
    const push = `%p${order.shift() ?? 3}`;
    if (operator[0] === '+') return `${push}%{${operator.charCodeAt(1)}}%+%c`;
    return push + (operator === '.' ? '%c' : operator === 'd' ? '%d' : `%0${operator}d`);
  });
  return converted + suffix;
}
