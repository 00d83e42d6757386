import { describe, expect, test } from 'vitest';
import { Bench } from './bench.ts';

const APPLICATION = '\x1b[?1h\x1b=';
/** Puts a pause after each byte. */
const spaced = (bytes, ms) => [...bytes].flatMap((byte) => [byte, ms]);
const ansiKeys = (...keys) => keys.map((key) => `\x1b${key}`).join('');

describe('keys arrive as the VT100 sends them', () => {
  const WYSE = [`\x01@\r\x01C\r\x01D\r\x01K\r${ansiKeys(...'QWJKI')}`, 'OP OS [15~ [24~ [2~ [3~ [5~ [6~ [Z'];
  const DEC_KEYS = 'OP OS [17~ [21~ [23~ [24~ [1~ [2~ [3~ [4~ [5~ [6~ [28~';
  const DEC = [ansiKeys(...DEC_KEYS.split(' ')), DEC_KEYS];

  test.each([
    ['ibm3151', ansiKeys('a\r', 'e\r', 'l\r', 'b\x03', 'H', 'P \b', 'Q', '2'), 'OP [15~ [24~ OQ [1~ [2~ [3~ [Z'],
    ['wy50', ...WYSE],
    ['wy60', ...WYSE],
    ['vt100', ansiKeys('OP', 'OS'), 'OP OS'],
    ['vt220', ...DEC],
    ['vt420', ...DEC],
    ['vt520', ...DEC],
  ])('function and editing keys of a %s, byte by byte at 1200 baud', (type, typed, expected) => {
    expect(new Bench(type, { baud: 1200 }).type(...spaced(typed, 9))).toBe(ansiKeys(...expected.split(' ')));
  });

  test.each([
    ['ibm3151', ''],
    ['vt100', 'O'],
    ['vt220', '['],
    ['vt420', '['],
    ['vt520', 'O'],
  ])("the arrows of a %s follow the window's mode", (type, lead) => {
    const bench = new Bench(type, { baud: 9600 });
    const arrows = (prefix) => ansiKeys(...[...'ABCD'].map((letter) => prefix + letter));
    expect(bench.type(arrows(lead))).toBe(arrows('['));
    bench.window.show(APPLICATION);
    expect(bench.type(arrows(lead))).toBe(arrows('O'));
  });

  test.each(['vt100', 'vt420'])("the keypad of a %s follows the window's mode", (type) => {
    const bench = new Bench(type, { baud: 9600 });
    const keypad = ansiKeys('Op', 'Ot', 'Oy', 'Om', 'Ol', 'On', 'OM');
    expect(bench.type(keypad)).toBe('049-,.\r');
    bench.window.show(APPLICATION);
    expect(bench.type(keypad)).toBe(keypad);
  });

  test("a VT420's keys go by their caps, and Backspace by either code", () => {
    const rc = ['bindkey -k k6 stuff 6', 'bindkey -k k; stuff X', 'bindkey -k F1 stuff Y', 'bindkey -k kb stuff B'];
    expect(new Bench('vt420', { rc }).type(ansiKeys('[17~', '[21~', '[23~'), '\b\x7f')).toBe('6XYBB');
  });

  test('a short maptimeout does not cut keys apart on a slow wire', () => {
    const bench = new Bench('vt100', { baud: 300, rc: ['maptimeout 5'] });
    expect(bench.type(...spaced('\x1bOA', 34))).toBe('\x1b[A');
  });

  test('Esc and a letter, typed by hand on a 3151, are not an arrow', () => {
    expect(new Bench('ibm3151', { baud: 9600 }).type(...spaced('\x1bA\x1ba\r', 90))).toBe('\x1bA\x1ba\r');
  });
});

describe.each(['wy50', 'wy60'])('a %s', (type) => {
  test.each([300, 9600, undefined])('has C-a A Return from a hand, and F2 from its keyboard, at %s baud', (baud) => {
    const bench = new Bench(type, { baud });
    const byteMs = 10_000 / (baud ?? 9600);
    expect(bench.type(...spaced('\x01A\r', byteMs + 16))).toBe('\x1bOQ');
    expect(bench.display.prompt === undefined).toBe(true);

    bench.run('bind A stuff title');
    expect(bench.type(...spaced('\x01A\r', 80 + 4 * byteMs))).toBe('title\r');
    expect(bench.type('\x01A', 200, '\r')).toBe('title\r');
    expect(bench.type('\x01', 200, 'A\r')).toBe('title\r');
  });

  test('never takes a function key for a command, though the VT100 lacks it', () => {
    const bench = new Bench(type, { baud: 9600, rc: ['maptimeout 0'] });
    const keys = [...'MNO`abcdefghijklmno'].map((letter) => `\x01${letter}\r`).join('');
    expect(bench.type(...spaced(keys, 2))).toBe(keys);
    expect(bench.display.isOpen).toBe(true);
  });

  test('can bind a function key after the command character', () => {
    expect(new Bench(type, { rc: ['bind -k k1 stuff one'] }).type('\x01\x01@\r')).toBe('one');
  });

  test('has arrows in a program that asks for cursor keys, and Backspace and Return everywhere', () => {
    const bench = new Bench(type, { rc: ['bind ^K stuff bound'] });
    expect(bench.type('\b\n\v\f\x1e\r')).toBe('\b\n\v\f\x1e\r');
    bench.window.show(APPLICATION);
    expect(bench.type('\b\n\v\f\x1e\r')).toBe(`\b${ansiKeys('OB', 'OA', 'OC', '[1~')}\r`);
    expect(bench.type('\r\n\n')).toBe('\r\n\x1bOB');
    expect(bench.type('\x01\v')).toBe('bound');
  });

  test('has arrows everywhere once they are bound', () => {
    expect(new Bench(type, { rc: ['bindkey -k ku stuff ^[[A'] }).type('\v')).toBe('\x1b[A');
  });
});

describe('an overlay', () => {
  function benchWithOverlay(type, rc) {
    const bench = new Bench(type, { rc });
    const keys = [];
    const overlay = { render() {}, key: ({ name, character }) => keys.push(name ?? character) };
    bench.window.show(APPLICATION);
    bench.display.focus.open(overlay);
    return { bench, keys, overlay };
  }

  test('gets special keys by name, the keypad as characters, and its own table first', () => {
    const rc = ['bindkey -k kP stuff U', 'bindkey x stuff U', 'bindkey -m x stuff M', 'bindkey -m ^[OB stuff j'];
    const { bench, keys } = benchWithOverlay('xterm', rc);
    expect(bench.type(ansiKeys('OA', '[5~', 'Oq', 'OB', '[15~'), 'x')).toBe('');
    expect(keys).toEqual(['ku', 'kP', '1', 'j', 'k5', 'M']);
  });

  test("gets a Wyse's arrows", () => {
    const { bench, keys } = benchWithOverlay('wy60', []);
    bench.type('\v\n\f\b\r');
    expect(keys).toEqual(['ku', 'kd', 'kr', '\b', '\r']);
  });

  test('that covers the display gets the command character and the hotkeys', () => {
    const { bench, keys, overlay } = benchWithOverlay('xterm', ['bindkey x detach']);
    bench.display.keyboard.setHotkey('\x1a', { waitMs: 0, press: () => keys.push('hotkey') });
    bench.type('\x01');
    bench.display.cover = overlay;
    bench.type('d\x01dx\x1a');
    expect(keys).toEqual([...'d\x01dx\x1a']);
  });
});

test('a hotkey of one high byte does not cut a character in two', () => {
  const bench = new Bench('xterm');
  bench.display.keyboard.setHotkey('\x80', { waitMs: 0, press: () => bench.run('stuff hot') });
  expect(bench.type('\xe2\x80\x80\x80')).toBe('\xe2\x80\x80hot');
});

test('bytes that are no character reach the window in order', () => {
  expect(new Bench('xterm').type('\xe9\x1bOA\xe9')).toBe('\xe9\x1b[A\xe9');
});

test('a binding applies to the very next byte of the same read', () => {
  expect(new Bench('xterm').type('x\x01:bindkey x stuff Y\rx')).toBe('xY');
});

describe('a bracketed paste', () => {
  const pasted = (text) => `\x1b[200~${text}\x1b[201~`;

  test('holds no commands or keys, and keeps its brackets only for a program that asked', () => {
    const bench = new Bench('xterm', { rc: ['bindkey -t foo stuff bar'] });
    const text = '\x01d foo \x1bOA fo';
    expect(bench.type('\x01', pasted(text), '\x01a')).toBe(`${text}\x01`);
    bench.window.show('\x1b[?2004h');
    expect(bench.type(...spaced(pasted(text), 200))).toBe(pasted(text));
  });

  test('that never ends gives the command character back after a silence', () => {
    expect(new Bench('xterm').type('\x1b[200~\x01a', 1100, '\x01a')).toBe('\x01a\x01');
  });
});

describe('the mouse', () => {
  const report = (button, x, y, final = 'M') => `\x1b[<${button};${x};${y}${final}`;

  test('is reported in the form and the detail that the program asked for', () => {
    const bench = new Bench('xterm');
    const drag = report(0, 5, 2) + report(32, 6, 2) + report(0, 6, 2, 'm');
    bench.window.show('\x1b[?9h');
    expect(bench.type(drag)).toBe('\x1b[M %"');
    bench.window.show('\x1b[?1000h');
    expect(bench.type(drag)).toBe('\x1b[M %"\x1b[M#&"');
    bench.window.show('\x1b[?1002;1006h');
    expect(bench.type(...spaced(drag, 5))).toBe(drag);
  });

  test('counts from the corner of the region, and a drag that leaves it is still released', () => {
    const bench = new Bench('xterm', { rc: ['split', 'focus', 'select 0', 'fit'] });
    bench.window.show('\x1b[?1000;1006h');
    expect(bench.type(report(0, 3, 14), report(0, 3, 2, 'm'))).toBe(report(0, 3, 2) + report(0, 3, 1, 'm'));
    expect(bench.type(report(0, 3, 2), report(0, 3, 2, 'm'))).toBe('');
  });

  test('moves the focus under mousetrack, and that click goes to no program', () => {
    const bench = new Bench('xterm', { rc: ['mousetrack on', 'split', 'focus', 'select 0'] });
    bench.window.show('\x1b[?1000;1006h');
    expect(bench.type(report(0, 3, 2), report(0, 3, 2, 'm'))).toBe('');
    expect(bench.display.regions.indexOf(bench.display.focus)).toBe(0);
  });
});

test.each([
  ['bind ab next', "bind: expected one key, such as x, ^x or \\030, not 'ab'"],
  ['bind x nxet', "bind: unknown command 'nxet'"],
  ['bind -k zz next', "bind: unknown key 'zz'"],
  ['bindkey -a x next', 'bindkey: -a needs -k'],
  ['bindkey "" next', 'bindkey: the key sequence is empty'],
  ['escape x', 'escape: expected two keys'],
  ['command -c none', "Unknown command class 'none'"],
  ['help -c none', "Unknown command class 'none'"],
])('%s is refused', (line, message) => {
  expect(() => new Bench('xterm').run(line)).toThrow(message);
});

test.each(['meta', 'command', 'mapdefault', 'mapnotnext'])("%s does not reach another user's keyboard", (name) => {
  const { interpreter, display } = new Bench('xterm');
  const { session } = interpreter;
  session.access.mayRun = () => true;
  const caller = interpreter.callerFor({ user: session.user('guest'), display }, 'remote');
  expect(() => interpreter.run(caller, [name])).toThrow("another user's");
});
