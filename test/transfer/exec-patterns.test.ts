// Where each pattern takes four marked lines: the window's output, typing, and the subprocess's output and error.

import { expect, test } from 'vitest';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';
import { openWindow, WINDOW_TYPES } from './far-end.ts';

const APPLICATION = 'stty raw -echo; mkfifo say; echo ready; cat 0<>say & exec cat > heard';
const PROBE = `echo "out$1;"; echo "err$1;" >&2; echo "probe$1;" >> started
cat < /dev/tty >> "read$1" &
exec cat >> "read$1"
`;
const OUTPUTS = ['..', '.!', '!.', '!!', '!:', ':!', '::'];
const PATTERNS = [...['.', '!', ':'].flatMap((input) => OUTPUTS.map((rest) => input + rest)), '!..|', '!!.|', ':..|'];

/** As the manual has it. */
function expectedRoutes([input, output, error, pipe]) {
  const written = { '.': ['window'], '!': ['application'], ':': ['window', 'application'] };
  return {
    app: { '.': ['window'], '!': ['subprocess'], ':': ['window', 'subprocess'] }[input],
    key: [input === '.' || pipe ? 'subprocess' : 'application'],
    out: written[output],
    err: written[error],
  };
}

async function expectRoutes(box, terminal, pattern, id) {
  const commands = [...(id > 0 ? ['kill', 'clear'] : []), `exec ${pattern} sh probe ${id}`];
  // Typing is much cheaper than starting a client of ours.
  if (box.multiplexer === 'screen') await box.command('eval', ...commands);
  else terminal.colon(`eval "${commands.join('" "')}"`);
  await expect.poll(() => box.read('started')).toContain(`probe${id};`);
  box.write('say', `app${id};\n`);
  terminal.write(`key${id};\n`);
  const routes = () => {
    const places = { window: terminal.text, application: box.read('heard'), subprocess: box.read(`read${id}`) };
    const reached = (mark) => Object.keys(places).filter((place) => places[place].includes(`${mark}${id};`));
    // Whether typing is echoed is not a matter of its route.
    const key = reached('key').filter((place) => place !== 'window');
    return { app: reached('app'), key, out: reached('out'), err: reached('err') };
  };
  await expect.poll(routes, { message: pattern }).toEqual(expectedRoutes(pattern));
}

async function expectEveryPattern(box, type, patterns) {
  box.write('probe', PROBE);
  const terminal = await openWindow(box, type, APPLICATION, 'msgwait 0');
  await terminal.shows('ready');
  for (const [id, pattern] of patterns.entries()) await expectRoutes(box, terminal, pattern, id);
}

describeWith(['inetutils-telnetd'], 'descriptor patterns', () => {
  test.each(WINDOW_TYPES)('each one routes as the manual says on a %s window', async (type) => {
    await expectEveryPattern(new Sandbox(), type, PATTERNS);
  });
});

describeWith(['screen'], 'GNU Screen', () => {
  // With `!` for input, Screen goes on reading the line too, and either of the two may get a byte.
  test('routes them in the same way', async () => {
    const settled = PATTERNS.filter(([input]) => input !== '!');
    await expectEveryPattern(new Sandbox('screen'), 'program', settled);
  });
});
