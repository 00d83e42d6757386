// How a character reaches a terminal: in its encoding, through its line-drawing set, or as a stand-in.

import { LINE_DRAWING } from '../emulator/charsets.ts';
import { type Encoding, UTF8 } from '../emulator/encodings.ts';
import type { Capabilities } from '../terminfo/capabilities.ts';

export interface Glyph {
  /** One byte per character. */
  bytes: string;
  drawing: boolean;
}

const STAND_INS: Record<string, string | undefined> = { '─': '-', '│': '|' };
const BOX_DRAWING = /[\u2500-\u257f]/;

export class Glyphs {
  private readonly drawn = new Map<string, string>();

  constructor(
    caps: Capabilities,
    private readonly encoding: Encoding,
  ) {
    const pairs = caps.has('smacs') && caps.has('rmacs') ? (caps.entry.strings.acsc ?? '') : '';
    for (let i = 0; i + 1 < pairs.length; i += 2) {
      const code = LINE_DRAWING.get(pairs.charCodeAt(i));
      if (code) this.drawn.set(String.fromCodePoint(code), pairs[i + 1]!);
    }
  }

  /** The glyph takes exactly `width` cells. */
  of(character: string, width: number): Glyph {
    if (this.encoding === UTF8) return { bytes: Buffer.from(character).toString('latin1'), drawing: false };
    const base = [...character.normalize('NFC')][0]!;
    const drawn = width === 1 ? this.drawn.get(base) : undefined;
    if (drawn) return { bytes: drawn, drawing: true };
    const standIn =
      STAND_INS[base] ?? (BOX_DRAWING.test(base) ? '+' : (/^[ -~]/.exec(base.normalize('NFKD'))?.[0] ?? '?'));
    return { bytes: this.encoding.encode(base)?.toString('latin1') ?? standIn.padEnd(width, '?'), drawing: false };
  }
}
