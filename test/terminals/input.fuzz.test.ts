import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseDsinfo } from '../../src/display/dsinfo/parser.ts';
import { KeyDecoder, SequenceSet } from '../../src/display/key-decoder.ts';
import { encodeMouse, parseMouse } from '../../src/display/mouse.ts';
import { Modes } from '../../src/emulator/modes.ts';
import { UserError } from '../../src/os/errors.ts';

const runs = { numRuns: Number(process.env.FUZZ_RUNS ?? 300), seed: Number(process.env.FUZZ_SEED ?? 3151) };
const madeOf = (units, options) => fc.string({ unit: fc.constantFrom(...units), ...options });
const bytes = (minLength) =>
  fc.uint8Array({ minLength, maxLength: 6 }).map((array) => Buffer.from(array).toString('latin1'));

test('any dsinfo text is read, or refused with its file and line', () => {
  const pieces = ['t,', 'dsks=', 'dsp=', 'dst=', 'a|b|,', ', #', ...'|,#\\^ \n=a7é\u2028😀', '\\E', '\\777'];
  const outcome = (text) => {
    try {
      return `${parseDsinfo(text.split('\n'), 'file').length} entries`;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    }
  };
  fc.assert(
    fc.property(madeOf(pieces, { maxLength: 30 }), (text) => {
      expect(outcome(text)).toMatch(/^(\d+ entries$|file:\d+: )/);
    }),
    runs,
  );
});

test('any bytes can be written in a dsinfo value', () => {
  const spell = (text) =>
    text
      .replace(/[^!-~]/g, (byte) => `\0${byte.charCodeAt(0).toString(8).padStart(3, '0')}`)
      .replace(/[\\^,|]/g, '\\$&');
  fc.assert(
    fc.property(bytes(1), bytes(0), (sequence, output) => {
      const line = `t, dskn=${spell(sequence)}|L|${spell(output)}, # note`.replaceAll('\0', '\\');
      expect(parseDsinfo([line], 'file')[0].keys).toEqual([{ action: 'none', sequence, label: 'L', output }]);
    }),
    runs,
  );
});

test('the key decoder loses no byte, and finds the same keys however the input is cut', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const decode = (known, chunks) => {
    const set = new SequenceSet();
    for (const sequence of known) set.add(sequence, 100);
    let heard = '';
    const decoder = new KeyDecoder({
      sequences: () => set,
      wantsMouse: () => false,
      plainLength: (text) => text.length,
      plain: (text) => (heard += text),
      sequence: (text) => (heard += `<${text}>`),
    });
    for (const chunk of chunks) decoder.feed(chunk);
    vi.runAllTimers();
    return heard;
  };
  const letters = [...'\x1babc'];
  fc.assert(
    fc.property(
      fc.array(madeOf(letters, { minLength: 1, maxLength: 4 })),
      fc.array(madeOf(letters)),
      (known, chunks) => {
        const longestFirst = known.toSorted((a, b) => b.length - a.length).join('|') || '(?!)';
        expect(decode(known, chunks)).toBe(chunks.join('').replace(new RegExp(longestFirst, 'g'), '<$&>'));
      },
    ),
    runs,
  );
});

test('a mouse report reads back as written, and no part of it is taken for typing', () => {
  const position = fc.nat(222);
  const press = fc.record({ button: fc.constantFrom(0, 1, 2, 16, 32, 35, 64, 65), x: position, y: position });
  fc.assert(
    fc.property(press, fc.boolean(), (fields, sgrMouse) => {
      const event = { ...fields, released: false };
      const report = encodeMouse(event, Object.assign(new Modes(), { mouse: 1003, sgrMouse }));
      expect(parseMouse(`${report}x`)).toEqual({ event, length: report.length });
      for (let end = 1; end < report.length; end++) expect(parseMouse(report.slice(0, end))).toBe('partial');
    }),
    runs,
  );
});
