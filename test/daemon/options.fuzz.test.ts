import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HELP } from '../../src/cli/ttyplex/help.ts';
import { parseOptions, Resume } from '../../src/cli/ttyplex/options.ts';
import { UserError } from '../../src/os/errors.ts';
import { ALL_BITS, applied, parseChange } from '../../src/session/rights/bits.ts';

const runs = { numRuns: Number(process.env.FUZZ_RUNS ?? 500), seed: Number(process.env.FUZZ_SEED ?? 1) };

test.each([
  ['-dmS name top -b', { detach: 'detach', ignoreSty: true, session: 'name', words: ['top', '-b'] }],
  ['-Sdm name top', { detach: 'detach', ignoreSty: true, session: 'name', words: ['top'] }],
  ['-dm top', { detach: 'detach', words: ['top'] }],
  ['-m -d top', { detach: 'detach', words: ['top'] }],
  ['-d name', { detach: 'detach', session: 'name', words: [] }],
  ['-dr name', { detach: 'detach', resume: Resume.Only, session: 'name' }],
  ['-D -RR', { detach: 'hangUp', resume: Resume.Any }],
  ['-R -R', { resume: Resume.Any }],
  ['-xRR', { share: true, resume: Resume.Any }],
  ['-dRS name top', { resume: Resume.OrCreate, session: 'name', words: ['top'] }],
  ['-x root/ -p=', { share: true, session: 'root/', preselect: '=' }],
  ['-r name -p - -X stuff -x', { session: 'name', preselect: '-', mode: 'command', words: ['stuff', '-x'] }],
  ['-X -S name quit', { session: 'name', mode: 'command', words: ['quit'] }],
  ['-rX quit', { resume: Resume.Only, mode: 'command', words: ['quit'] }],
  ['-e^Bb -cfile -4', { escape: '^Bb', rcFile: 'file', ipFamily: '4' }],
  ['-q -ls na', { quiet: true, mode: 'list', session: 'na' }],
  ['-fn -ln -L', { windowOptions: ['-fn', '-ln', '-L'] }],
  ['-fa -h 5', { windowOptions: ['-fa', '-h', '5'] }],
  ['-- -odd', { words: ['-odd'] }],
])('%s', (line, expected) => {
  expect(parseOptions(line.split(' '))).toMatchObject(expected);
});

test('the help names every letter that is taken', () => {
  const isTaken = (letter) => {
    try {
      return Boolean(parseOptions([`-${letter}`, 'value']));
    } catch {
      return false;
    }
  };
  const letters = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789'].filter(isTaken);
  expect(letters.join('')).toBe('acdefhilmpqrstvxADLOQRSTUX46');
  for (const letter of letters) expect(HELP).toMatch(new RegExp(`^  (-\\S+,? )*-${letter}\\b`, 'm'));
});

test('any command line is either read, with its last words intact, or refused with a reason', () => {
  const word = fc.oneof(fc.string(), fc.stringMatching(/^-[a-zA-Z046=-]{0,4}$/), fc.constantFrom('-ls', '-Logfile'));
  fc.assert(
    fc.property(fc.array(word), (argv) => {
      try {
        const { words } = parseOptions(argv);
        expect(words).toEqual(argv.slice(argv.length - words.length));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    }),
    runs,
  );
});

test('permission bits mean the same as applying each letter in turn', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^([+-][rwx]{1,3}){1,5}$/), fc.nat(ALL_BITS), (word, start) => {
      let expected = start;
      let sign = '';
      for (const character of word) {
        const bit = 1 << 'xwr'.indexOf(character);
        if ('+-'.includes(character)) sign = character;
        else expected = sign === '+' ? expected | bit : expected & ~bit;
      }
      expect(applied(parseChange(word), start)).toBe(expected);
    }),
    runs,
  );
});
