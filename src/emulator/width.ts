import { eastAsianWidth } from 'get-east-asian-width';
import { FIRST_NON_ASCII_GRAPHIC } from './utf8.ts';

// Combining marks, format characters, and the Hangul vowels and finals that join the syllable before them.
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
const SOFT_HYPHEN = 0xad;

// Each entry is a width plus one, filled in on first sight. The system commits only the pages that are touched.
const narrowTable = new Uint8Array(0x110000);
const wideTable = new Uint8Array(0x110000);

/** The cells that a character takes: 0, 1 or 2. East Asian terminals show ambiguous characters wide. */
export function charWidth(code: number, ambiguousIsWide = false): number {
  if (code < FIRST_NON_ASCII_GRAPHIC) return 1;
  const table = ambiguousIsWide ? wideTable : narrowTable;
  const known = table[code]!;
  if (known > 0) return known - 1;
  table[code] = measure(code, ambiguousIsWide) + 1;
  return table[code] - 1;
}

function measure(code: number, ambiguousAsWide: boolean): number {
  if (code !== SOFT_HYPHEN && ZERO_WIDTH.test(String.fromCodePoint(code))) return 0;
  return eastAsianWidth(code, { ambiguousAsWide });
}

export function textWidth(text: string): number {
  let width = 0;
  for (const character of text) width += charWidth(character.codePointAt(0)!);
  return width;
}
