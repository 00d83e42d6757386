import { expect, test } from 'vitest';
import { MAX_COLS, MAX_ROWS } from '../../src/emulator/emulator.ts';
import { ENCODINGS } from '../../src/emulator/encodings.ts';
import { MAX_STRING_BYTES } from '../../src/emulator/parser.ts';
import { MAX_MARKS_LENGTH, Row } from '../../src/emulator/row.ts';
import { lineNoise, TestEmulator } from './harness.ts';

test.each(['k', ']0;', '_', '^', '!', 'P'])(
  'an endless string after ESC %s is dropped, and the rest shows',
  (start) => {
    const emulator = new TestEmulator().feed(`\x1b${start}${'x'.repeat(MAX_STRING_BYTES)}${'y'.repeat(100_000)}\x1b\\`);
    expect(emulator.screenLines[0]).toBe('y'.repeat(10));
    expect(emulator.requests).toEqual([]);
  },
);

test('a title just within the limit arrives whole', () => {
  const title = 'x'.repeat(MAX_STRING_BYTES - 1);
  expect(new TestEmulator().feed(`\x1bk${title}\x1b\\`).requests).toEqual([`title ${title}`]);
});

test.each(['9', '1;', '1:', ' ', '?'])('a control sequence of endless "%s" ends at its first letter', (filler) => {
  const emulator = new TestEmulator().feed(`\x1b[${filler.repeat(500_000)}mok`);
  expect(emulator.screenLines[0]).toBe('ok');
});

test('no count, however large, adds more than a screenful to the scrollback', () => {
  for (let final = 0x40; final < 0x7f; final++) {
    const sequence = `\x1b[999999999;999999999${String.fromCharCode(final)}`;
    const emulator = new TestEmulator({ scrollback: 1_000_000 }).feed(`a${sequence}`);
    expect(emulator.historyLines.length, sequence).toBeLessThanOrEqual(4);
  }
});

test('a size out of bounds is brought within them, and the text is kept', () => {
  const emulator = new TestEmulator().feed('kept');
  const { grid } = emulator.screen;
  emulator.resize({ cols: 99_999, rows: 99_999 });
  expect([grid.width, grid.height]).toEqual([MAX_COLS, MAX_ROWS]);
  emulator.resize({ cols: 0, rows: Number.NaN });
  expect([grid.width, grid.height]).toEqual([1, 1]);
  expect(emulator.allLines.join('')).toBe('kept');
});

test.each([
  ['on the screen', ''],
  ['in a flood', '\r\n'.repeat(50)],
])('half a million combining marks %s leave a few on one cell', (_, before) => {
  const emulator = new TestEmulator().feed(`${before}e${'\u0301'.repeat(500_000)}x\r\n`);
  expect(emulator.allLines).toContain(`e${'\u0301'.repeat(MAX_MARKS_LENGTH)}x`);
});

test.each(ENCODINGS)('noise in $name from an untrusted device never hides the next line', (encoding) => {
  const emulator = new TestEmulator({ encoding, trusted: false, cols: 80, rows: 24 });
  const noise = lineNoise(20_000);
  for (let at = 0; at < noise.length; at += 100) {
    // A sequence that the noise has begun ends at the first letter.
    emulator.feed(noise.subarray(at, at + 100)).feed('\r\nhost\x0f\x1b(B\r\nlogin:');
    expect(emulator.screen.row.text()).toMatch(/^login:/);
  }
  expect(emulator.printed).toBe('');
});

test('a reset ends a relay to the printer', () => {
  const emulator = new TestEmulator().feed('\x1b[5ihidden');
  emulator.reset();
  expect(emulator.feed('shown').screenLines[0]).toBe('shown');
  expect(emulator.printed).toBe('hidden<end>');
});

test('text written to a row cannot carry a control to the terminal', () => {
  const row = new Row(10);
  row.write(0, 'a\x1b\0\x9b\udc80b');
  expect(row.text()).toBe('a\ufffd\ufffd\ufffd\ufffdb');
});
