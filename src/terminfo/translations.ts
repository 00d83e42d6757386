// The XC capability, which says what to send for characters of the ISO 2022 sets:
//
//   XC=<set><template>,<character><argument>,...,,<set><template>,...
//
// The argument takes the place of each % in the template. A backslash quotes the next character. Mapping a bare % gives
// what selects the set on the terminal.

import { fromCharset } from '../emulator/charsets.ts';

const FIELD = /((?:\\.|[^,])*)(?:,|$)/gs;

const unquoted = (text: string) => text.replace(/\\(.)/gs, '$1');

/** The bytes for each code point. `deselect` returns the terminal to ASCII. */
export function parseTranslations(text: string, deselect: string): Map<number, string> {
  const groups: string[][] = [[]];
  for (const [, field] of text.matchAll(FIELD)) {
    if (field) groups.at(-1)!.push(field);
    else groups.push([]);
  }

  const translations = new Map<number, string>();
  for (const [header, ...mappings] of groups) {
    if (!header) continue;
    const select = unquoted(mappings.find((mapping) => mapping[0] === '%')?.slice(1) ?? deselect);
    for (const mapping of mappings.filter((other) => other[0] !== '%')) {
      const plain = unquoted(mapping);
      const bytes = header.slice(1).replace(/\\(.)|%/gs, (_, quoted?: string) => quoted ?? plain.slice(1));
      const code = fromCharset(header[0]!, plain.charCodeAt(0));
      translations.set(code, select === deselect ? bytes : select + bytes + deselect);
    }
  }
  return translations;
}
