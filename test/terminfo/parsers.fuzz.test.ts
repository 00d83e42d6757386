import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../src/os/errors.ts';
import { Capabilities } from '../../src/terminfo/capabilities.ts';
import { parseCompiled } from '../../src/terminfo/compiled.ts';
import { changed, emptyEntry } from '../../src/terminfo/entry.ts';
import { parseTermcap } from '../../src/terminfo/source.ts';
import { parseTranslations } from '../../src/terminfo/translations.ts';
import { fuzzing } from '../painter/support.ts';
import { describeWith } from '../support/peers.ts';

const BYTES = /^[\x00-\xff]*$/;
const madeOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), size: 'medium' });

function readOrRefuse(bytes) {
  try {
    return parseCompiled(bytes);
  } catch (error) {
    if (error instanceof UserError) return 'refused';
    throw error;
  }
}

describeWith(['ncurses-term'], 'a damaged compiled entry', () => {
  test.each(['w/wy60', 'x/xterm-direct'])('from %s is read or refused, and never crashes the reader', (name) => {
    const original = readFileSync(`/usr/share/terminfo/${name}`);
    const damage = fc.array(fc.tuple(fc.oneof(fc.nat(11), fc.nat(original.length - 1)), fc.nat(255)));
    fc.assert(
      fc.property(damage, fc.option(fc.nat(original.length), { nil: undefined }), (changes, length) => {
        const bytes = Buffer.from(original);
        for (const [at, value] of changes) bytes[at] = value;
        const entry = readOrRefuse(bytes.subarray(0, length));
        expect(JSON.parse(JSON.stringify(entry))).toEqual(entry);
      }),
      fuzzing(150),
    );
  });
});

test('any template expands to a bounded string of bytes', () => {
  const template = madeOf(...`%%%p1p2dcx?te;{}'PgaZi+-*/m!:#.09$<>`, '%p1', '%999d', '$<5000*/>');
  fc.assert(
    fc.property(template, fc.integer(), fc.nat(500), (cup, first, second) => {
      const caps = new Capabilities(changed(emptyEntry(['t']), { cup: `x${cup}` }), { baud: 115200 });
      const sequence = caps.build('cup', [first, second]);
      expect(sequence).toMatch(BYTES);
      expect(sequence.length).toBeLessThanOrEqual(1024 + 8192);
    }),
    fuzzing(500),
  );
});

test('any termcap text gives capabilities of bytes, and leaves the fields before it alone', () => {
  fc.assert(
    fc.property(madeOf(...'::=#@\\^%,dE07r+. \xe9', 'cm', 'co', 'XC', '__proto__'), (text) => {
      const { strings, numbers } = changed(emptyEntry(['t']), parseTermcap(`li#7:${text}`));
      expect(numbers.lines).toBe(7);
      expect([...Object.values(strings), ...parseTranslations(text, '').values()].join()).toMatch(BYTES);
    }),
    fuzzing(500),
  );
});

test('bytes written as octal escapes are read back', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const escaped = [...bytes].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
      expect(parseTermcap(`k1=${escaped}:am`)).toEqual({ kf1: String.fromCharCode(...bytes), am: true });
    }),
    fuzzing(100),
  );
});
