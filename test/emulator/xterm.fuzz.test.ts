// xterm.js judges what Screen's hardcopy cannot show: colours, attributes, and characters beyond ASCII.

import xterm from '@xterm/headless';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Attr, PALETTE, RGB } from '../../src/emulator/cell.ts';
import { describeStyle, fuzzRuns, TestEmulator } from './harness.ts';
import { commonOutput } from './outputs.ts';

const SIZE = { cols: 10, rows: 4 };

/** What is left of a cut wide character is a blank whose style is each terminal's own choice. */
const describeCell = (character, style) => (character.trim() ? `${character} ${describeStyle(style)}` : '');

function styleOf(cell) {
  const attrs =
    (cell.isBold() && Attr.Bold) | (cell.isUnderline() && Attr.Underline) | (cell.isInverse() && Attr.Reverse);
  const fg = cell.isFgDefault() ? 0 : (cell.isFgRGB() ? RGB : PALETTE) | cell.getFgColor();
  const bg = cell.isBgDefault() ? 0 : (cell.isBgRGB() ? RGB : PALETTE) | cell.getBgColor();
  return { attrs, fg, bg };
}

function picture(cellAt) {
  return Array.from({ length: SIZE.rows }, (_, y) =>
    Array.from({ length: SIZE.cols }, (_, x) => cellAt(x, y)).join('|'),
  );
}

async function shownByXterm(output) {
  const terminal = new xterm.Terminal({ ...SIZE, scrollback: 0, allowProposedApi: true, logLevel: 'off' });
  await new Promise((resolve) => terminal.write(output, resolve));
  const buffer = terminal.buffer.active;
  const cells = picture((x, y) => {
    const cell = buffer.getLine(y).getCell(x);
    return describeCell(cell.getChars(), styleOf(cell));
  });
  return { cells, x: buffer.cursorX, y: buffer.cursorY };
}

function shownByEmulator(output) {
  const { grid, x, y } = new TestEmulator(SIZE).feed(output).screen;
  return { cells: picture((x, y) => describeCell(grid.rows[y].charAt(x), grid.rows[y].styleAt(x))), x, y };
}

test('xterm.js shows the same cells and cursor for random output', async () => {
  const property = fc.asyncProperty(commonOutput('xterm'), async (output) => {
    expect(shownByEmulator(output)).toEqual(await shownByXterm(output));
  });
  await fc.assert(property, fuzzRuns(300));
});
