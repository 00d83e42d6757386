// ISO 2022: four slots, G0 to G3, each holding a character set named by its final byte. Characters are turned into
// Unicode as they are written, so a cell never remembers its set.

import { BLANK, WIDE } from './cell.ts';
import { EUC_CN, EUC_JP, EUC_KR } from './encodings.ts';

export const DEFAULT_CHARSETS = 'BBBB02';
/** The first byte of a pair has come, and stands for nothing yet. */
export const INCOMPLETE = -1;

function replacing(originals: string, replacements: string): Map<number, number> {
  return new Map([...replacements].map((character, i) => [originals.charCodeAt(i), character.codePointAt(0)!]));
}

const NATIONAL_POSITIONS = '#@[\\]^_`{|}~';

/** DEC's line-drawing set, with the arrows and block that terminfo adds to it. */
export const LINE_DRAWING = replacing('+,-.0_`abcdefghijklmnopqrstuvwxyz{|}~', '→←↑↓█ ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·');

const SETS: Record<string, Map<number, number> | undefined> = {
  '0': LINE_DRAWING,
  A: replacing('#', '£'),
  '4': replacing(NATIONAL_POSITIONS, '£¾ĳ½|^_`¨ƒ¼´'),
  '5': replacing(NATIONAL_POSITIONS, '#@ÄÖÅÜ_éäöåü'),
  '6': replacing(NATIONAL_POSITIONS, '#ÄÆØÅÜ_äæøåü'),
  '7': replacing(NATIONAL_POSITIONS, '#ÉÄÖÅÜ_éäöåü'),
  '=': replacing(NATIONAL_POSITIONS, 'ùàéçêîèôäöüû'),
  I: new Map(Array.from({ length: 63 }, (_, i) => [0x21 + i, 0xff61 + i])),
  J: replacing('\\~', '¥‾'),
  K: replacing(NATIONAL_POSITIONS, '#§ÄÖÜ^_`äöüß'),
  Q: replacing(NATIONAL_POSITIONS, '#àâçêî_ôéùèû'),
  R: replacing(NATIONAL_POSITIONS, '£à°ç§^_`éùè¨'),
  Y: replacing(NATIONAL_POSITIONS, '£§°çé^_ùàòèì'),
  Z: replacing(NATIONAL_POSITIONS, '£§¡Ñ¿^_`°ñç~'),
};
Object.assign(SETS, { C: SETS['5'], E: SETS['6'], H: SETS['7'] });

/**
 * The double-byte sets, each named by its final byte as a control character. With the top bits set, a pair of bytes is
 * the same character's EUC code.
 */
const DOUBLE_SETS: Record<string, ((euc: number) => number) | undefined> = {
  '\x01': (euc) => EUC_CN.decode(euc),
  '\x02': (euc) => EUC_JP.decode(euc),
  '\x03': (euc) => EUC_KR.decode(euc),
  '\x04': (euc) => EUC_JP.decode(0x8f0000 | euc),
};

const SLOT_INTERMEDIATES = '()*+';
const DOUBLE_INTERMEDIATE = 0x24;

/** The character that `code` stands for in a set. An unknown set is taken as ASCII. */
export function fromCharset(designator: string, code: number): number {
  return SETS[designator]?.get(code) ?? code;
}

/** Applies `changes` to a setting such as `BBBB02`. A dot, or a short string, leaves that position as it is. */
export function mergeCharsets(setting: string, changes: string): string {
  return [...setting].map((was, i) => ((changes[i] ?? '.') === '.' ? was : changes[i])).join('');
}

export class Charsets {
  private slots = ['B', 'B', 'B', 'B'];
  private left = 0;
  private right = 2;
  private single: number | undefined = undefined;
  private lead: number | undefined = undefined;
  /** The next ASCII byte stands for itself, so the fast path may take it. */
  isAscii = true;

  /** As the `charset` command writes it: four designators, then the left and right slots. */
  get setting(): string {
    return `${this.slots.join('')}${this.left}${this.right}`;
  }

  /** A dot, or a short string, leaves that position as it is. */
  set setting(setting: string) {
    const merged = [...mergeCharsets(this.setting, setting)];
    this.slots = merged.slice(0, 4);
    this.left = Number(merged[4]);
    this.right = Number(merged[5]);
    this.single = undefined;
    this.changed();
  }

  /** Acts on an escape sequence, given as its bytes packed into a number. False if it is no designation. */
  designate(id: number): boolean {
    const final = String.fromCharCode(id & 0xff);
    const isShortDouble = id >> 8 === DOUBLE_INTERMEDIATE;
    const isDouble = isShortDouble || id >> 16 === DOUBLE_INTERMEDIATE;
    const slot = isShortDouble ? 0 : SLOT_INTERMEDIATES.indexOf(String.fromCharCode((id >> 8) & 0xff));
    if (slot < 0 || (id >> 16 !== 0 && !isDouble)) return false;
    // The 1978 edition of the Japanese set, @, is read as the current one.
    this.slots[slot] = isDouble ? String.fromCharCode(final === '@' ? 2 : id & 0x1f) : final;
    this.changed();
    return true;
  }

  shiftLeft(slot: number): void {
    this.left = slot;
    this.changed();
  }

  shiftRight(slot: number): void {
    this.right = slot;
  }

  shiftOnce(slot: number): void {
    this.single = slot;
    this.changed();
  }

  /** A code point, with WIDE set if it came from a double-byte set, or INCOMPLETE. */
  translateLeft(byte: number): number {
    const cell = this.translate(this.single ?? this.left, byte);
    if (this.single !== undefined && cell !== INCOMPLETE) {
      this.single = undefined;
      this.changed();
    }
    return cell;
  }

  translateRight(byte: number): number {
    return this.translate(this.right, byte & 0x7f);
  }

  private translate(slot: number, byte: number): number {
    const designator = this.slots[slot]!;
    const decode = byte === BLANK ? undefined : DOUBLE_SETS[designator];
    const { lead } = this;
    this.lead = decode && lead === undefined ? byte : undefined;
    if (!decode) return fromCharset(designator, byte);
    return lead === undefined ? INCOMPLETE : decode(0x8080 | (lead << 8) | byte) | WIDE;
  }

  private changed(): void {
    this.lead = undefined;
    this.isAscii = this.single === undefined && this.slots[this.left] === 'B';
  }
}
