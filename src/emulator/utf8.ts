export const MALFORMED = -1;
/** Between ASCII and this lie the C1 controls. */
export const FIRST_NON_ASCII_GRAPHIC = 0xa0;

/**
 * The character of two to four bytes that starts in the low byte of `word`. Overlong forms, surrogates and stray
 * bytes are MALFORMED.
 */
export function decodeUtf8(word: number): number {
  const second = (word >> 8) & 0x3f;
  if ((word & 0xc0e0) === 0x80c0) {
    const code = ((word & 0x1f) << 6) | second;
    return code >= 0x80 ? code : MALFORMED;
  }
  const third = (word >> 16) & 0x3f;
  if ((word & 0xc0c0f0) === 0x8080e0) {
    const code = ((word & 0x0f) << 12) | (second << 6) | third;
    return code >= 0x800 && (code & 0xf800) !== 0xd800 ? code : MALFORMED;
  }
  if ((word & 0xc0c0c0f8) !== (0x808080f0 | 0)) return MALFORMED;
  const code = ((word & 0x07) << 18) | (second << 12) | (third << 6) | ((word >> 24) & 0x3f);
  return code >= 0x10000 && code <= 0x10ffff ? code : MALFORMED;
}

/** How many bytes a character beyond ASCII takes. */
export function utf8Length(code: number): number {
  return code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}
