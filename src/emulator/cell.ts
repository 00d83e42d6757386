// A cell is one word, with a code point in bits 0-20 and attributes above it, plus two colours kept beside it.

export const CODE_MASK = 0x1fffff;

export enum Attr {
  Bold = 1 << 21,
  Dim = 1 << 22,
  Italic = 1 << 23,
  Underline = 1 << 24,
  Blink = 1 << 25,
  Reverse = 1 << 26,
  Invisible = 1 << 27,
  Strike = 1 << 28,
  /** The terminal's own best highlight. */
  Standout = 1 << 29,
}

export const ATTR_SHIFT = 21;
export const ATTR_MASK = 0x1ff << ATTR_SHIFT;

/** Marks the left half of a double-width character. The cell after it holds the code WIDE_TAIL. */
export const WIDE = 1 << 30;
export const WIDE_TAIL = 0;
export const BLANK = 0x20;

/** A colour is DEFAULT_COLOR, PALETTE plus an index up to 255, or RGB plus 0xRRGGBB. */
export const DEFAULT_COLOR = 0;
export const COLOR_KIND_SHIFT = 24;
export const PALETTE = 1 << 24;
export const RGB = 2 << 24;
export const COLOR_VALUE_MASK = 0xffffff;

export interface Style {
  attrs: number;
  fg: number;
  bg: number;
}

export const PLAIN: Readonly<Style> = { attrs: 0, fg: DEFAULT_COLOR, bg: DEFAULT_COLOR };
