import { describe, expect, test } from 'vitest';
import { TestEmulator } from './harness.ts';
import { ACTIONS, CHECKS, SCRIPTS } from './script.ts';

/** Plays a case with its output cut into pieces by `cut`, and returns the final state. */
function play(steps, cut) {
  const emulator = new TestEmulator();
  for (const { bytes, action, check, text } of steps) {
    if (bytes) for (const piece of cut(bytes)) emulator.write(piece);
    else if (action) ACTIONS[action](emulator, text);
    else expect(CHECKS[check](emulator), check).toBe(text);
  }
  return emulator.state;
}

describe.each(SCRIPTS)('$file', ({ cases }) => {
  test.each(cases.map(({ name, steps }) => [name, steps]))('%s', (_, steps) => {
    const whole = play(steps, (bytes) => [bytes]);
    expect(play(steps, (bytes) => Array.from(bytes, (byte) => Buffer.of(byte)))).toEqual(whole);
    const longest = Math.max(...steps.map(({ bytes }) => bytes?.length ?? 0));
    for (let at = 1; at < longest; at++) {
      expect(play(steps, (bytes) => [bytes.subarray(0, at), bytes.subarray(at)])).toEqual(whole);
    }
  });
});
