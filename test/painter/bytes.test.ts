import { expect, test } from 'vitest';
import { countBytes } from '../bench/paint-bytes.ts';
import { SCENARIOS } from '../bench/paint-scenarios.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';

describeWith(['screen', 'ncurses-term'], 'bytes sent, against GNU Screen', () => {
  for (const scenario of SCENARIOS) {
    test.each(['vt100', 'wy60', 'ibm3151'])(`${scenario.name} on %s: at most ${scenario.limit} times`, async (type) => {
      const [ours, screens] = await Promise.all(
        ['ttyplex', 'screen'].map((multiplexer) => countBytes(new Sandbox(multiplexer), type, scenario)),
      );
      expect(ours).toBeLessThanOrEqual(screens * scenario.limit);
    });
  }
});
