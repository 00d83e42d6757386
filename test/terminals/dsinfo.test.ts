import { describe, expect, test } from 'vitest';
import { findDsEntry, readDsinfo } from '../../src/display/dsinfo/file.ts';
import { parseDsinfo } from '../../src/display/dsinfo/parser.ts';
import { packagePath } from '../../src/os/package.ts';
import { Sandbox } from '../support/sandbox.ts';

const parse = (text) => parseDsinfo(text.split('\n'), 'file');
const outputOf = (written) => parse(`t,\ndskn=k|label|${written},`)[0].keys[0].output;

const TIDY = String.raw`# A terminal for the lab
lab|lab 3151|Lab terminal,
  dsks=\E!a^M|One|,   # the first
  dsks=\E!b^M|Two|,   # the second
  dske=\E!c^M|Énd|\E pA\EH\EJ,  # back to the first page, and out
  dsp=\E pA|\EH\EJ,   # page A
  dsp=\E pB|\EH\EJ,   # page B
  dst=7,              # a slow line`;

test('an entry has names, keys, pages and a timeout', () => {
  expect(parse(TIDY)).toEqual([
    {
      names: ['lab', 'lab 3151', 'Lab terminal'],
      keys: [
        { action: 'select', sequence: '\x1b!a\r', label: 'One', output: '' },
        { action: 'select', sequence: '\x1b!b\r', label: 'Two', output: '' },
        { action: 'end', sequence: '\x1b!c\r', label: 'Énd', output: '\x1b pA\x1bH\x1bJ' },
      ],
      pages: [
        { select: '\x1b pA', prepare: '\x1bH\x1bJ' },
        { select: '\x1b pB', prepare: '\x1bH\x1bJ' },
      ],
      timeoutMs: 700,
    },
  ]);
});

test('each key type has its action, and any other letter has none', () => {
  const [{ keys, timeoutMs }] = parse(`t,${[...'scplbeqnz'].map((type) => `dsk${type}=${type}|L|,`).join('')}`);
  expect(keys.map(({ action }) => action).join()).toBe('select,create,previous,list,block,end,quit,none,none');
  expect(timeoutMs).toBe(100);
});

test.each([
  [String.raw`\E\e`, '\x1b\x1b'],
  [String.raw`\n\l\r\t\b\f\s`, '\n\n\r\t\b\f '],
  [String.raw`\200\0\0331\377`, '\x80\0\x1b1\xff'],
  ['^A^z^[^^^?^\\', '\x01\x1a\x1b\x1e\x7f\x1c'],
  [String.raw`\|\,\\\^\#\q`, '|,\\^#q'],
  [String.raw`\Ed#x`, '\x1bd#x'],
  ['\\E\u00a0pA', '\x1b pA'],
  ['a^', 'a^'],
])('%s is decoded', (written, bytes) => {
  expect(outputOf(written)).toBe(bytes);
});

describe('examples as they are pasted from a manual', () => {
  test.each([' ', ''])('an entry whose line breaks became %j', (joint) => {
    const runTogether = TIDY.replace('\n', ' ').replace(/\n */g, joint);
    expect(parse(runTogether)).toEqual(parse(TIDY));
  });

  test('fields that are commented out, or quoted in a comment, stay comments', () => {
    const text = `${TIDY}\n# old|older, dsks=a|A|, dsks=b|B|, dsp=x|y,\n#dsks=c|C|, # once dsks=d|D|,`;
    expect(parse(text)).toEqual(parse(TIDY));
  });

  test.each(['\n', ' '])('names that end without a comma, before %j', (joint) => {
    const entries = parse(['a|desk - port one', 'dsp=1|x,dsp=2|x,', 'b|desk - port two', 'dsp=3|x,'].join(joint));
    expect(entries.map(({ names, pages }) => [names[1], pages.length])).toEqual([
      ['desk - port one', 2],
      ['desk - port two', 1],
    ]);
  });

  test('a select key that relays itself to the other computer is a block key', () => {
    const [{ keys }] = parse(String.raw`t, dsks=^Ax^M|Here|\Ew0, dsks=^Ay^M|There|\Ed#^Ay\r^T\Ee9,`);
    expect(keys.map(({ action }) => action)).toEqual(['select', 'block']);
  });
});

test.each([
  ['t,\ndsks=a|A|\ndsp=1|2,', 'file:2: dsks is not closed by a comma'],
  ['t,\ndsks=a|A|  # first, and best', 'file:2: dsks is not closed by a comma'],
  ['t,\ndsp=1 dsp=2,', 'file:2: dsp is not closed by a comma'],
  ['t,\n\ndst=10', 'file:3: dst is not closed by a comma'],
  ['dsks=a|A|,', 'file:1: dsks comes before the names of any terminal'],
  ['t,\ndsx=1,', "file:2: unknown field 'dsx'"],
  ['t,\ndsks a|A|,', "file:2: 'dsks a|A|' lacks the ="],
  ['t,\ndsks=a,', 'file:2: dsks has 1 part; expected KEY|LABEL|OUTPUT'],
  ['t,\ndsp=a|b|c,', 'file:2: dsp has 3 parts'],
  ['t,\ndsks=|A|,', 'file:2: dsks does not say what its key sends'],
  ['t,\ndsks=a|Shift, F1|,', "file:2: 'F1|' is neither a list of names nor a field"],
  ['t,\ndsks=^A|A|,\ndskc=\\001|B|,', 'file:3: B sends ^A, as A does'],
  ['t,\ndsks=\\400|A|,', 'file:2: \\400 is more than a byte holds'],
  ['t,\ndsks=^A‘|A|,', "file:2: '‘' is not a byte"],
  ['t,\ndst=256,', "file:2: dst must be 0 to 255 tenths of a second, not '256'"],
  ['t,\ndsp=1|2,,', 'file:2: there is nothing before this comma'],
  ['My terminals\nt,\ndsp=1|2,', "file:1: 'My terminals' starts an entry that has no keys or pages"],
  ['#'.repeat(20_000), 'file:1: the line is longer than 16384 characters'],
])('a broken file is refused with its line and cause (%#)', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test.each([
  ['CRLF', Buffer.from(`${TIDY.replaceAll('\n', '\r\n')}\r\n`)],
  ['a byte-order mark', Buffer.from(`\ufeff${TIDY}`)],
  ['UTF-16', Buffer.from(`\ufeff${TIDY}`, 'utf16le')],
  ['Latin-1', Buffer.from(TIDY, 'latin1')],
  ['trailing blanks', Buffer.from(TIDY.replaceAll('\n', ' \t\n'))],
  ['capitals', Buffer.from(TIDY.replace(/ds\w+=/g, (type) => type.toUpperCase()))],
  ['continuation marks', Buffer.from(TIDY.replace(/, +#.*/g, ', \\'))],
])('a file saved with %s reads as the clean one does', async (_, bytes) => {
  expect((await readDsinfo(new Sandbox().write('dsinfo', bytes))).entries).toEqual(parse(TIDY));
});

test('the file that ships has five terminals, and names them when asked for another', async () => {
  const file = await readDsinfo(packagePath('config/dsinfo'));
  const pages = ['ibm3151', 'WY60', 'vt420', 'vt520', 'vt100'].map((name) => findDsEntry(file, name).pages.length);
  expect(pages).toEqual([4, 2, 6, 6, 0]);
  expect(() => findDsEntry(file, 'adm3a')).toThrow("no entry for 'adm3a' (it has ibm3151, wy60, vt420, vt520, vt100)");
});
