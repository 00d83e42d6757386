// Reads the cases in scripts/. Each starts afresh on a screen of 10 columns by 4 rows.
//
//   == NAME                 starts a case; a name that ends in * is one where GNU Screen shows something else
//   > OUTPUT                \e \r \n \t \b \a and \xHH are bytes, and all else is UTF-8
//   set NAME VALUE          changes a window setting
//   resize COLS ROWS
//     CHECK EXPECTED        an indented line is one of the checks below; columns and rows count from 1

import { readdirSync, readFileSync } from 'node:fs';
import { findEncoding } from '../../src/emulator/encodings.ts';
import { Modes } from '../../src/emulator/modes.ts';
import { bytesOfText, rawByte } from '../../src/os/text.ts';
import { describeStyle } from './harness.ts';

const FOLDER = new URL('scripts/', import.meta.url);
const ESCAPES = { e: '\x1b', r: '\r', n: '\n', t: '\t', b: '\b', a: '\x07', '\\': '\\' };

const bracketed = (lines) => `[${lines.join('|')}]`;

export const CHECKS = {
  screen: (emulator) => bracketed(emulator.screenLines),
  history: (emulator) => (emulator.historyLines.length > 0 ? bracketed(emulator.historyLines) : 'empty'),
  cursor: ({ screen }) => `${screen.x + 1},${screen.y + 1}${screen.wrapPending ? ' pending' : ''}`,
  /** Those of the first row, up to its last cell in use. */
  styles: ({ screen }) => {
    const row = screen.grid.rows[0];
    return bracketed(Array.from({ length: row.used }, (_, x) => describeStyle(row.styleAt(x))));
  },
  /** Those that differ from their power-on values. */
  modes: ({ screen }) => {
    const changed = Object.entries(screen.modes).filter(([name, value]) => value !== new Modes()[name]);
    return bracketed(changed.map((mode) => mode.join('=')));
  },
  requests: (emulator) => bracketed(emulator.requests),
  printed: (emulator) => bracketed([emulator.printed]),
};

export const ACTIONS = {
  resize(emulator, text) {
    const [cols, rows] = text.split(' ').map(Number);
    emulator.resize({ cols, rows });
  },
  set(emulator, text) {
    const [name, value] = text.split(' ');
    emulator.settings[name] = name === 'encoding' ? findEncoding(value) : value === 'on';
  },
};

function expandEscapes(text) {
  return text.replace(/\\(x..|.)/g, (_, code) => ESCAPES[code] ?? rawByte(Number.parseInt(code.slice(1), 16)));
}

function readCase(source) {
  const [name, ...lines] = source.split('\n').filter((line) => line && !line.startsWith('#'));
  const steps = lines.map((line) => {
    const [, indent, verb, written] = /^( *)(\S+) (.*)$/.exec(line);
    const text = expandEscapes(written);
    if (indent) return { check: verb, text };
    return verb === '>' ? { bytes: bytesOfText(text) } : { action: verb, text };
  });
  return { name, steps };
}

export const SCRIPTS = readdirSync(FOLDER).map((file) => ({
  file,
  cases: readFileSync(new URL(file, FOLDER), 'utf8').split(/^== /m).slice(1).map(readCase),
}));
