import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Capabilities } from '../../src/terminfo/capabilities.ts';
import { parseCompiled } from '../../src/terminfo/compiled.ts';
import { loadEntry } from '../../src/terminfo/database.ts';
import { changed, emptyEntry } from '../../src/terminfo/entry.ts';
import { expand } from '../../src/terminfo/parameters.ts';
import { BUILT_IN_TYPES, builtInEntry } from '../../src/terminfo/profiles.ts';
import { parseTermcap } from '../../src/terminfo/source.ts';
import { parseTranslations } from '../../src/terminfo/translations.ts';
import { tweaked } from '../../src/terminfo/tweaks.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';

/** Compiles an entry named `sample` with tic, and returns the environment that finds it. */
function compile(capabilities) {
  const box = new Sandbox();
  const source = box.write('sample.ti', `sample|a sample terminal,\n\t${capabilities},\n`);
  execFileSync('tic', ['-x', '-o', box.path('terminfo'), source], { stdio: 'pipe' });
  return { box, env: { PATH: process.env.PATH, TERMINFO: box.path('terminfo') } };
}

describeWith(['ncurses-bin', 'ncurses-term'], 'compiled entries', () => {
  test.each([
    ['16-bit', 256, 0o432],
    ['32-bit', 0x1000000, 0o1036],
  ])('the %s format is read, with extended and cancelled capabilities', (_, colors, magic) => {
    const { box, env } = compile(
      `am, colors#${colors}, cols#80, bel=^G, el@, kf63=\\E[x, Tc, U8#1, Ms=\\E]52, Zz=, E3=z`,
    );
    expect(readFileSync(box.path('terminfo/s/sample')).readUInt16LE(0)).toBe(magic);
    expect(loadEntry('sample', env)).toEqual({
      names: ['sample', 'a sample terminal'],
      booleans: { am: true, Tc: true },
      numbers: { colors, cols: 80, U8: 1 },
      strings: { bel: '\x07', kf63: '\x1b[x', Ms: '\x1b]52', Zz: '', E3: 'z' },
    });
  });

  test.each([
    ['xterm-256color', 'setaf', [[1], [9], [200]]],
    ['xterm-direct', 'setab', [[3], [0x123456]]],
    ['xterm-256color', 'initc', [[7, 1000, 500, 20]]],
    ['xterm', 'setf', [[1], [4], [6]]],
    ['xterm', 'sgr', [[1, 0, 0, 1, 0, 1, 0, 0, 1]]],
    ['wy60', 'sgr', [[0, 1, 1, 0, 1, 0, 1, 1, 0]]],
    ['ibm3151', 'cup', [[23, 79]]],
    ['wy60-w', 'cup', [[5, 131]]],
    ['hp2621', 'cup', [[3, 12]]],
    ['dm2500', 'cup', [[3, 40]]],
    ['act4', 'cup', [[20, 70]]],
    ['linux', 'initc', [[2, 999, 0, 333]]],
  ])('parameters of %s %s come out as from tput', (type, name, cases) => {
    const folder = ['/lib/terminfo', '/usr/share/terminfo'].find((at) => existsSync(`${at}/${type[0]}/${type}`));
    const caps = new Capabilities(parseCompiled(readFileSync(`${folder}/${type[0]}/${type}`)));
    for (const parameters of cases) {
      const expected = execFileSync('tput', ['-T', type, name, ...parameters.map(String)], { encoding: 'latin1' });
      expect(caps.build(name, parameters)).toBe(expected);
    }
  });

  test.each([
    '%p1%03d|%p2%:-4d|%p1%#x|%p2%o|%p1%5.3X',
    '%p1%p2%m%d %p1%p2%/%d %p1%~%d %p1%!%d %p1%p2%A%d %p1%p2%>%d',
    '%p1%Pa%p2%PZ%gZ%ga%-%d%%',
    '%?%p1%{5}%<%ta%e%?%p2%{7}%=%tb%ec%;%;d',
  ])('%s comes out as from tput', (template) => {
    const { env } = compile(`cup=${template}`);
    expect(expand(template, 43, 7)).toBe(execFileSync('tput', ['-Tsample', 'cup', '43', '7'], { env }).toString());
  });

  test('a damaged file is named, and an unknown type is explained', () => {
    const { box, env } = compile('am, bel=^G');
    const path = box.write('terminfo/s/sample', readFileSync(box.path('terminfo/s/sample')).subarray(0, 30));
    expect(() => loadEntry('sample', env)).toThrow(`cannot read ${path}: the compiled entry is cut short`);
    expect(() => loadEntry('../s/sample', env)).toThrow("cannot find terminal type '../s/sample'");
  });

  test.each([
    ['dumb', "terminal type 'dumb' cannot work: it lacks cursor addressing (cup)"],
    ['tty33', 'a screen (it is a hardcopy terminal)'],
    ['tek4014', 'a way to replace a character (it overstrikes)'],
  ])('%s is refused for what it lacks', (type, message) => {
    expect(() => new Capabilities(loadEntry(type, {})).requireUsable()).toThrow(message);
  });

  test.each(BUILT_IN_TYPES)('the built-in %s moves and reads keys as the installed one does', (type) => {
    const [own, installed] = [builtInEntry(type), loadEntry(type, {})].map((entry) => new Capabilities(entry));
    for (const name of ['cup', 'el', 'cuu1', 'mc5', 'smacs', 'kcuu1', 'kf1', 'kf4', 'kdch1', 'knp'])
      expect(own.get(name, 7, 9), name).toBe(installed.get(name, 7, 9));
  });

  test('the stock entries lose their errors', () => {
    expect(Object.values(loadEntry('wy60', {}).strings).join()).not.toMatch(/\x1bw[01J]/);
    expect(loadEntry('vt420', {}).strings).toMatchObject({ kf6: '\x1b[17~', kf10: '\x1b[21~', kf12: '\x1b[24~' });
    expect(loadEntry('vt420', {}).strings.kf5).toBeUndefined();
  });
});

describe('padding', () => {
  const caps = (termcap, line) => new Capabilities(changed(emptyEntry(['t']), parseTermcap(termcap)), line);

  test.each([
    ['fills the delay at the line speed', 'cl=X$<10>', { baud: 9600 }, `X${'\0'.repeat(10)}`],
    ['needs a wire', 'cl=X$<10/>', {}, 'X'],
    ['is left to XON/XOFF', 'xo:cl=X$<10>', { baud: 9600 }, 'X'],
    ['is sent all the same when mandatory', 'xo:cl=X$<2/>', { baud: 9600 }, 'X\0\0'],
    ['is sent on a line without XON/XOFF', 'xo:cl=X$<2>', { baud: 9600, xonXoff: false }, 'X\0\0'],
    ['is for each row when proportional', 'li#4:pc=.:cl=X$<1*>', { baud: 9600 }, 'X....'],
    ['starts at the speed that the entry gives', 'pb#19200:cl=X$<10>', { baud: 9600 }, 'X'],
    ['is bounded', 'cl=X$<5000>$<5000>', { baud: 4_000_000 }, `X${'\0'.repeat(8192)}`],
  ])('%s', (_, termcap, line, expected) => {
    expect(caps(termcap, line).get('clear')).toBe(expected);
  });
});

describe('termcap text', () => {
  test.each([
    ['xn:co#132:hs@', { xenl: true, cols: 132, hs: null }],
    ['dl=5\\E[M', { dl1: '\x1b[M$<5>' }],
    ['cs=\\E[%i%d;%dr', { csr: '\x1b[%i%p1%d;%p2%dr' }],
    ['cs=\\E[%i%p1%d;%p2%dr', { csr: '\x1b[%i%p1%d;%p2%dr' }],
    ['cm=^L%r%+ %.', { cup: '\x0c%p2%{32}%+%c%p1%c' }],
    ['im=\\E@:ts=a\\:b\\072:.ei=x::', { smir: '\x1b@', tsl: 'a:b:' }],
    ['k;=\\E[21~:#4=\\E[d:@7=5\\E', { kf10: '\x1b[21~', kLFT: '\x1b[d', kend: '5\x1b' }],
    ['Z0=a:Z0=b', { Z0: 'a' }],
  ])('%s', (text, changes) => {
    expect(parseTermcap(text)).toEqual(changes);
  });

  const tweak = (types, text) => ({ types, terminal: parseTermcap(text) });

  test('tweaks apply by name or prefix, and the last one wins', () => {
    const tweaks = [tweak('*', 'co#1:li#1'), tweak('wy50|vt1*', 'co#2'), tweak('vt10', 'li#3')];
    expect(tweaked(emptyEntry(['vt100']), tweaks).numbers).toEqual({ cols: 2, lines: 1 });
  });

  test("Screen's own capabilities become the standard ones", () => {
    const entry = tweaked(emptyEntry(['t']), [tweak('t', 'LP:G0:S0=\\E)%.^N:E0=^O:C0=q-')]);
    expect(entry).toMatchObject({
      booleans: { xenl: true },
      strings: { smacs: '\x1b)0\x0e', rmacs: '\x0f', acsc: 'q-' },
    });
  });

  test.each([
    ['', true],
    ['TF@', undefined],
    ['XT@', undefined],
  ])('with "%s", the XT that an xterm entry lacks is %s', (text, expected) => {
    expect(tweaked(emptyEntry(['xterm-old']), [tweak('*', text)]).booleans.XT).toBe(expected);
  });

  test('XC fills templates, honours quoting, and selects a set', () => {
    const text = 'B\x1b(K%\x1b(B,\xc4[,\xd6\\\\,,K%,%\x0e,{\\,';
    expect([...parseTranslations(text, '\x0f')].map(([code, bytes]) => [String.fromCodePoint(code), bytes])).toEqual([
      ['Ä', '\x1b(K[\x1b(B'],
      ['Ö', '\x1b(K\\\x1b(B'],
      ['ä', '\x0e,\x0f'],
    ]);
  });
});
