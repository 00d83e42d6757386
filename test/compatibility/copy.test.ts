import { expect, test } from 'vitest';
import { describeWith } from '../support/peers.ts';
import { Twins, withCursor, withLooks } from './twins.ts';

const TEXT = [
  ...Array.from({ length: 30 }, (_, i) => `line ${i + 1} of many`),
  '   indented /usr/local/bin root@host.example (a,b)',
  '',
  'Needle one; needle two',
  `${'w'.repeat(55)} wraps around here`,
  'last words',
].join('\n');

async function showingText(rc = '') {
  const twins = new Twins(`${rc}\nscreen sh -c 'cat text; stty raw -echo; printf "\\r\\nraw"; exec cat >pasted'`, {
    files: { text: TEXT },
  });
  await twins.agree('raw');
  return twins;
}

describeWith(['screen'], 'copy mode, as in GNU Screen', () => {
  test('a search scrolls no further than its match', async () => {
    const twins = await showingText();
    await twins.after('\x01[?line 9 \r', /^line 9 of/, withCursor);
  });

  test.each([
    [
      'every motion',
      '',
      '6k 0 ^ w w 3w e 2e b 2b $ h 3h l \b + - 2- H M L 9| \x10 \x0e 6k 0 fo ; , tc Fi Tn 2fl G \x19 3\x19 \x05 \x15 \x04 2\x15 \x02 \x06 k \x1bOA \x1bOC',
    ],
    ['a jump in a full scrollback', 'defscrollback 18', '5G 16G 1G 17G 12G 30G 99G 50% 0% 30% 100% g G'],
    // Near the top, Screen also shows unused lines, as blank ones.
    ['a line number, which counts unused scrollback,', '', '90G 97G 89G 110G'],
  ])('%s puts the cursor and the view in the same place', async (_, rc, motions) => {
    const twins = await showingText(rc);
    await twins.after('\x01[', 'Copy mode');
    for (const [turn, motion] of motions.split(' ').entries()) {
      // The message shows that the keys are done, and hides the cursor's place, so Ctrl-G reports it.
      twins.type(`${motion}a`);
      const view = (terminal) => [motion, terminal.lines.slice(0, -1), /Column.*?\)/.exec(terminal.lines.at(-1))?.[0]];
      await twins.agree(turn % 2 ? ':set noappend' : ':set append', view);
      await twins.after('\x07', 'Column', view);
    }
  });

  test.each([
    ['between two marks', '5k0w e '],
    ['backwards over lines', 'k$ 5k3l\r'],
    ['a wrapped line as one', '3k0 j$ '],
    ['a whole line', '6kY'],
    ['three lines', '8k3Y'],
    ['from the start of a line', '6ky '],
    ['a word', '6k20|W'],
    ['three words', '4k0l3W'],
    ['a block', '9k3| c2j9lC '],
    ['past the line numbers', '9k0v 2j$ '],
    ['joined', '9k0 2j$J '],
    ['joined with blanks', '9k0 2j$JJ '],
    ['joined with commas', '9k0 2j$JJJ '],
    ['with the marks exchanged', '9k0w 2wxb '],
    ['everything', 'g G$ '],
    ['the first line, for a number in the unused scrollback', '5GY'],
    ['the lines at 0% and 100%', '0% 100%$ '],
    ['after a search back', '?needle\rW'],
    ['after a repeated search', '?line 2\rnnNY'],
    ['after a search forward', 'g/line 17\rY'],
    ['after an incremental search', '\x12line 1\x12\x12\x1bY'],
    ['after a forward incremental search and a backspace', 'g\x13line 29\x7f\x1bY'],
  ])('copies %s', async (_, keys) => {
    const twins = await showingText();
    await twins.after('\x01[', 'Copy mode');
    for (const key of keys.split(/(?<=\x1b)/)) {
      twins.type(key);
      if (key.endsWith('\x1b')) await twins.agree(/^(?!.*I-search)/s, withCursor);
    }
    await twins.agree('Copied');
    twins.type('\x01]\x04');
    await twins.agreeOnFile('pasted', /\x04$/);
  });

  // Both are documented to move as in vi.
  test.each([
    ['B', '$B', ['Column 45', 'Column 46']],
    ['E', '^E', ['Column 12', 'Column 11']],
  ])("%s stops on a word, where Screen's stops on the blank beside one", async (_, keys, columns) => {
    const twins = await showingText();
    await twins.after('\x01[', 'Copy mode');
    twins.type(`6k${keys}\x07`);
    for (const [index, terminal] of twins.terminals.entries()) await terminal.shows(`${columns[index]} Line 10`);
  });

  test('the selection is highlighted', async () => {
    const twins = await showingText();
    await twins.after('\x01[7k3l 3jl\x07', 'Column', withLooks);
  });

  test('crlf, ignorecase, markkeys and appending', async () => {
    const twins = await showingText('crlf on\nignorecase on\nmarkkeys "k=^B=K:$=^E:@=q"');
    await twins.after('\x01[9\x02K0 qj\x05 ', 'Copied');
    await twins.after('\x01[?NEEDLE\r eA', 'Appended');
    twins.type('\x01]\x04');
    await twins.agreeOnFile('pasted', /\x04$/);
  });

  test('registers, the exchange file, process and digraphs', async () => {
    const twins = await showingText('bufferfile exchange\nregister a "one^M"\nregister p "^A:stuff two^M"');
    await twins.after('\x01[9k0 j$>', /Copied|Copybuffer/, (terminal) => terminal.lines.slice(0, -1));
    expect(await twins.agreeOnFile('exchange')).toContain('\n');
    await twins.after('\x01:readreg f rc\r', 'Slurped');
    await twins.after('\x01<', /Slurped \d\d /);
    await twins.afterCommands(['readreg b', 'paste ab c', 'paste c.f']);
    await twins.afterCommands(['process p']);
    twins.type('\x01\x16a"\x01\x16ss\x01\x16e!\x01\x160251\x01\x16U+20ac\x04');
    expect(await twins.agreeOnFile('pasted', /\x04$/)).toContain('twoäßè©€');
    await twins.after('\x01=', 'removed', (terminal) => terminal.lines.slice(0, -1));
  });

  test('history finds the last command that starts the same', async () => {
    const twins = new Twins('');
    await twins.agree('$');
    await twins.after('echo first\r', /first\n\$/);
    await twins.after('true\r', /true\n\$/);
    await twins.after('e', /true\n\$ e/);
    await twins.after('\x01{', /true\n\$ echo first/);
  });
});
