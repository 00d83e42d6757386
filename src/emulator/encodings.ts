// The encodings that a window or a display can use. All of them agree with ASCII below 0x80.

import type Iconv from 'iconv-lite';
import { requireOnDemand } from '../os/package.ts';
import { byteOfRaw, bytesOfText } from '../os/text.ts';

export const REPLACEMENT = 0xfffd;

export interface Encoding {
  /** As `info` shows it. */
  readonly name: string;
  /** Whether bytes 0x80 to 0x9F can be C1 controls, which they cannot where they begin characters. */
  readonly hasC1: boolean;
  /** How many bytes the character that starts with `lead` (0x80 or above) has. */
  length(lead: number): number;
  /** One character's code point, from its bytes packed into a number, first byte highest. */
  decode(packed: number): number;
  /** Undefined if the encoding lacks the character. */
  encode(character: string): Buffer | undefined;
}

const iconv = () => requireOnDemand('iconv-lite') as typeof Iconv;

function unpack(packed: number): Buffer {
  return Buffer.from(packed.toString(16), 'hex');
}

function soleCodePoint(text: string): number {
  return [...text].length === 1 ? text.codePointAt(0)! : REPLACEMENT;
}

export const UTF8: Encoding = {
  name: 'UTF-8',
  hasC1: false,
  length: (lead) => (lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4),
  decode: (packed) => soleCodePoint(unpack(packed).toString()),
  encode: (character) => Buffer.from(character),
};

export const LATIN1: Encoding = {
  name: 'ISO8859-1',
  hasC1: true,
  length: () => 1,
  decode: (packed) => packed,
  encode: (character) => (character.codePointAt(0)! <= 0xff ? Buffer.from(character, 'latin1') : undefined),
};

/** What a terminal with a 7-bit line or no known character set can show. */
export const ASCII: Encoding = {
  ...LATIN1,
  name: 'ASCII',
  encode: (character) => (character.codePointAt(0)! < 0x80 ? Buffer.from(character) : undefined),
};

function converted(name: string, codec: string, hasC1: boolean, length: (lead: number) => number = () => 1): Encoding {
  const decoded = new Map<number, number>();
  return {
    name,
    hasC1,
    length,
    decode(packed) {
      if (!decoded.has(packed)) decoded.set(packed, soleCodePoint(iconv().decode(unpack(packed), codec)));
      return decoded.get(packed)!;
    },
    encode(character) {
      const bytes = iconv().encode(character, codec);
      return iconv().decode(bytes, codec) === character ? bytes : undefined;
    },
  };
}

const doubleFrom = (firstLead: number) => (lead: number) => (lead >= firstLead && lead < 0xff ? 2 : 1);

export const ENCODINGS: readonly Encoding[] = [
  UTF8,
  LATIN1,
  ASCII,
  ...[2, 3, 4, 5, 6, 7, 8, 9, 10, 15].map((part) => converted(`ISO8859-${part}`, `iso-8859-${part}`, true)),
  converted('KOI8-R', 'koi8-r', false),
  converted('KOI8-U', 'koi8-u', false),
  converted('CP1251', 'cp1251', false),
  converted('CP437', 'cp437', false),
  converted('eucJP', 'euc-jp', false, (lead) => (lead === 0x8f ? 3 : lead === 0x8e ? 2 : doubleFrom(0xa1)(lead))),
  converted('SJIS', 'shift_jis', false, (lead) =>
    (lead > 0x80 && lead < 0xa0) || (lead >= 0xe0 && lead < 0xfd) ? 2 : 1,
  ),
  converted('eucKR', 'euc-kr', false, doubleFrom(0xa1)),
  converted('eucCN', 'gb2312', false, doubleFrom(0xa1)),
  converted('Big5', 'big5', false, doubleFrom(0x81)),
  converted('GBK', 'gbk', false, doubleFrom(0x81)),
];

const simplify = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, '');
const ALIASES = new Map(
  Object.entries({
    euc: 'eucjp',
    ujis: 'eucjp',
    shiftjis: 'sjis',
    gb2312: 'euccn',
    latin1: 'iso88591',
    c: 'iso88591',
    off: 'iso88591',
  }),
);

/** Ignores case and punctuation: `utf8` is UTF-8. */
export function findEncoding(name: string): Encoding | undefined {
  const wanted = ALIASES.get(simplify(name)) ?? simplify(name);
  return ENCODINGS.find((encoding) => simplify(encoding.name) === wanted);
}

/** The encoding that a locale such as `ja_JP.eucJP` names, if it names one. */
export function localeEncoding(env: Record<string, string | undefined>): Encoding | undefined {
  const codeset = /\.([^@]+)/.exec(env.LC_ALL || env.LC_CTYPE || env.LANG || '')?.[1];
  return codeset === undefined ? undefined : findEncoding(codeset);
}

/** Raw bytes pass as they are, and a character that the encoding lacks becomes a question mark. */
export function encodeText(text: string, encoding: Encoding): Buffer {
  if (encoding === UTF8 || /^[\x00-\x7f]*$/.test(text)) return bytesOfText(text);
  return Buffer.concat(
    Array.from(text, (character) => {
      const byte = byteOfRaw(character.codePointAt(0)!);
      return byte === undefined ? (encoding.encode(character) ?? Buffer.from('?')) : Buffer.of(byte);
    }),
  );
}
