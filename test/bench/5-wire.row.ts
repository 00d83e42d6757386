import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.ts';
import { interleave, report } from './measure.ts';
import { countBytes, timeInterrupt } from './paint-bytes.ts';
import { SCENARIOS } from './paint-scenarios.ts';

const TERMINALS = ['vt100', 'wy60', 'ibm3151'];

test.each(SCENARIOS)('bytes for $name', async (scenario) => {
  for (const type of TERMINALS) {
    const bytes = await interleave(1, ['ttyplex', 'screen'], (name) => countBytes(new Sandbox(name), type, scenario));
    expect(bytes.screen).toBeGreaterThan(0);
    report(
      `${scenario.name}, on ${type}`,
      'bytes',
      bytes,
      `at most ${scenario.limit} times Screen`,
      bytes.ttyplex <= scenario.limit * bytes.screen,
    );
  }
});

test('bytes for a switch to a window that is still on its page', async () => {
  const scenario = SCENARIOS.find(({ name }) => name.includes('switch'));
  for (const type of ['vt420', 'wy60', 'ibm3151']) {
    const bytes =
      (await countBytes(new Sandbox(), type, { ...scenario, settings: [`pages ${type}`] })) / scenario.steps.length;
    expect(bytes).toBeGreaterThan(0);
    report(`A switch with pages, on ${type}`, 'bytes', { ttyplex: bytes }, 'at most 16', bytes <= 16);
  }
});

test('Ctrl-C during a flood at 9600 baud', async () => {
  for (const type of TERMINALS) {
    const box = new Sandbox();
    const { promptMs, wholeScreenMs } = await timeInterrupt(box, type);
    expect(wholeScreenMs).toBeGreaterThanOrEqual(promptMs);
    await box.dispose();
    report(
      `Ctrl-C at 9600 baud, on ${type}`,
      'ms',
      { prompt: promptMs, 'whole screen': wholeScreenMs },
      'the prompt within 2.5 s',
      promptMs <= 2500,
    );
  }
});
