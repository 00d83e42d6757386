import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/os/package.ts';
import { Sandbox } from '../support/sandbox.ts';
import { interleave, report } from './measure.ts';
import { MULTIPLEXERS, startMultiplexer } from './multiplexers.ts';
import { textLine } from './paint-scenarios.ts';

const MEBIBYTES = 16;
const FOREIGN = ['größer', 'привет', 'λόγος', '日本語', '端末', 'café', '→', '│'];

const TEXTS = {
  plain: (line) => line,
  coloured: (line, n) =>
    line.replace(/\S+ \S+/g, (words, at) => `\x1b[${at % 3 ? '' : '1;'}${31 + ((n + at) % 7)}m${words}\x1b[0m`),
  'UTF-8': (line, n) => line.replace(/\S+ (\S+)/g, (_, kept, at) => `${FOREIGN[(n + at) % FOREIGN.length]} ${kept}`),
};

function makeInput(kind) {
  const block = Buffer.from(Array.from({ length: 5000 }, (_, n) => `${TEXTS[kind](textLine(n), n)}\r\n`).join(''));
  const input = Buffer.alloc(MEBIBYTES * 2 ** 20, block);
  return new Sandbox().write('input', input.fill(' ', input.lastIndexOf('\n')));
}

async function mebibytesPerSecond(name, input, attached) {
  const { box, stop } = await startMultiplexer(
    name,
    `python3 ${packagePath('test/bench/swallow.py')} ${input} result`,
    { attached },
  );
  // Each run is a fresh daemon's first work. The pause lets start-up finish.
  await sleep(500);
  box.write('go', '');
  await expect.poll(() => box.read('result'), { interval: 250 }).toMatch(/\n/);
  await stop();
  return MEBIBYTES / Number(box.read('result'));
}

test.each(Object.keys(TEXTS))('throughput of %s text', async (kind) => {
  const input = makeInput(kind);
  for (const attached of [false, true]) {
    const rates = await interleave(5, MULTIPLEXERS, (name) => mebibytesPerSecond(name, input, attached));
    const lead = rates.ttyplex / Math.max(rates.screen, rates.tmux);
    const work = `A window swallows ${MEBIBYTES} MiB of ${kind} text, ${attached ? 'with an xterm attached' : 'detached'}`;
    report(work, 'MiB/s', rates, attached ? 'ahead of both' : '2 times the faster peer', lead >= (attached ? 1 : 2));
  }
});
