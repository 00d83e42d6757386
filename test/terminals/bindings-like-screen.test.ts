// The same startup file and keys go to GNU Screen and to ttyplex, whose windows must get the same bytes.

import { expect, test } from 'vitest';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';

const UP = '\x1bOA';
const F5 = '\x1b[15~';
const XTERM_KEYS = 'OA OB OC OD OP OS [15~ [21~ [24~ OH OF [2~ [3~ [5~ [6~ Op Oy Ok OM [Z [1;5C'.replace(
  /(^| )/g,
  '\x1b',
);

async function start(multiplexer, rc, { modes = '', rows = 24 } = {}) {
  const box = new Sandbox(multiplexer);
  const program = `stty raw -echo; printf '${modes}ready'; exec cat >got`;
  const args = ['-c', box.write('rc', `msgminwait 0\n${rc}\n`), 'sh', '-c', program];
  const terminal = box.attach(args, { env: { TERM: 'xterm' }, rows });
  await terminal.shows('ready');
  return { box, terminal };
}

async function windowInput(multiplexer, { rc, keys, modes }) {
  const { box, terminal } = await start(multiplexer, rc, { modes });
  terminal.write(`${keys}END`);
  await expect.poll(() => box.read('got')).toMatch(/END$/);
  return box.read('got').slice(0, -'END'.length);
}

/** The commands on the help page that have no arguments, each with its keys. */
async function helpPage(multiplexer) {
  const { terminal } = await start(multiplexer, 'escape ^Bb\nbind y stuff hello\nbind k', { rows: 70 });
  terminal.write('\x02?');
  await terminal.shows('Return to end');
  const [, heading, simple, withArguments] = terminal.text.trim().split(/\n\n+/);
  const words = `${heading}\n${simple}`.match(
    /Command key: +\S+|Literal \S+ +\S+|[a-z_]{3,} +(?:(?:\^.|sp|\S)(?: |$))+/gm,
  );
  const lines = [...words, ...withArguments.split('\n')];
  return lines.map((line) => line.trim().split(/ +/).sort().join(' ')).sort();
}

describeWith(['screen'], 'as in GNU Screen', () => {
  test.each([
    { name: 'special keys', rc: '', keys: XTERM_KEYS, some: '\x1b[A' },
    { name: 'application modes', rc: '', modes: '\\033[?1h\\033=', keys: XTERM_KEYS, some: '\x1bOp' },
    {
      name: 'bind, in each spelling',
      rc: 'bind y stuff 1\nbind ^Y stuff 2\nbind \\005 stuff 3\nbind \\^ stuff 4\nbind -k ku stuff 5\nbind c',
      keys: `\x01y\x01\x19\x01\x05\x01^\x01${UP}\x01c.\x01${F5}.\x01a`,
      some: '12345..\x01',
    },
    {
      name: 'classes',
      rc: 'bind -c k x stuff X\nbind y command -c k\nbindkey ^B command -c k\nbindkey -k k5 command\nbind z stuff Z',
      keys: `\x01yx\x01yzq\x01y\x01aq\x02x\x02\x02x${F5}z${F5}${F5}z`,
      some: 'XqaqXXZz',
    },
    { name: 'escape', rc: 'bind t stuff T\nescape ^Tt', keys: '\x01a\x14t\x14a.\x14\x01.', some: '\x01a\x14..' },
    { name: 'escape with one key twice', rc: 'escape ``', keys: '``\x01', some: '`\x01' },
    { name: 'no escape', rc: 'escape ""', keys: '\x01a', some: '\x01a' },
    { name: 'defescape, which spares the owner', rc: 'defescape ^Bb', keys: '\x02b.\x01a', some: '\x02b.\x01' },
    { name: 'unbindall', rc: 'unbindall\nbind y stuff Y', keys: '\x01a\x01c\x01y', some: 'Y' },
    { name: 'escape after unbindall', rc: 'unbindall\nescape ^Tt', keys: '\x14t\x14c', some: '\x14' },
    {
      name: 'bindkey with sequences',
      rc: 'bindkey ab stuff 1\nbindkey abc stuff 2\nbindkey q stuff ^Aa\nbindkey -t ^A^[OA stuff U\nbindkey z stuff Z\nbindkey z',
      keys: `abc.ab.aab.q\x01${UP}\x01az`,
      some: '2.1.a1.\x01aU\x01z',
    },
    {
      name: 'bindkey with names',
      rc: 'bindkey ^[OC stuff S\nbindkey -k kr stuff K\nbindkey -a -k ku stuff A\nbindkey -d -k kd\nbindkey -k kb stuff B',
      keys: `\x1bOC${UP}\x1bOB\x7f`,
      some: 'K\x1b[A\x1bOBB',
    },
    {
      name: 'bindkey in application mode',
      rc: 'bindkey -a -k ku stuff A\nbindkey -k kd stuff N',
      modes: '\\033[?1h',
      keys: `${UP}\x1bOB`,
      some: 'A\x1bOB',
    },
    {
      name: 'the three tables',
      rc: 'bindkey -d x stuff D\nbindkey -d y stuff D\nbindkey y stuff U\nbindkey -m y stuff M',
      keys: 'xy\x01:stuff xy\r',
      some: 'DUDM',
    },
    {
      name: 'mapdefault and mapnotnext',
      rc: 'bindkey ^T mapdefault\nbindkey ^N mapnotnext\nbindkey foo stuff BAR\nbindkey -k ku stuff U',
      keys: `\x14foo.foo.\x14\x14.\x14${UP}\x0e${UP}${UP}`,
      some: `foo.BAR.\x14.\x1b[A${UP}U`,
    },
  ])('$name', async (scenario) => {
    const [theirs, ours] = await Promise.all(['screen', 'ttyplex'].map((name) => windowInput(name, scenario)));
    expect(theirs).toContain(scenario.some);
    expect(ours).toBe(theirs);
  });

  test('the help page has the same keys, and `\\` for quit as the manual says', async () => {
    const [theirs, ours] = await Promise.all(['screen', 'ttyplex'].map(helpPage));
    expect(theirs).toContain('^C c screen');
    expect(ours).toEqual(theirs.map((line) => line.replace('^\\ quit', '\\ ^\\ quit')).sort());
  });
});
