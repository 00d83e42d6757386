// ISO 2022: four slots, G0 to G3, each holding a character set named by its final byte. Characters are turned into
// Unicode as they are written, so a cell never remembers its set.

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
  J: replacing('\\~', '¥‾'),
  K: replacing(NATIONAL_POSITIONS, '#§ÄÖÜ^_`äöüß'),
  Q: replacing(NATIONAL_POSITIONS, '#àâçêî_ôéùèû'),
  R: replacing(NATIONAL_POSITIONS, '£à°ç§^_`éùè¨'),
  Y: replacing(NATIONAL_POSITIONS, '£§°çé^_ùàòèì'),
  Z: replacing(NATIONAL_POSITIONS, '£§¡Ñ¿^_`°ñç~'),
};
Object.assign(SETS, { C: SETS['5'], E: SETS['6'], H: SETS['7'] });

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

  designate(slot: number, designator: string): void {
    this.slots[slot] = designator;
    this.changed();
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

  translateLeft(code: number): number {
    const slot = this.single ?? this.left;
    this.single = undefined;
    this.changed();
    return fromCharset(this.slots[slot]!, code);
  }

  translateRight(byte: number): number {
    return fromCharset(this.slots[this.right]!, byte & 0x7f);
  }

  private changed(): void {
    this.isAscii = this.single === undefined && this.slots[this.left] === 'B';
  }
}
