// `console` takes over the machine's console, so it may succeed only in the guest.

import { expect, test } from 'vitest';
import { useGuest } from './rig/guest.ts';
import { useSession } from './rig/session.ts';

const guest = useGuest('plain');
const session = useSession(guest);

test('what is written to /dev/console shows in the window, until `console off` or its end', async () => {
  const reachesRealConsole = async (text) => {
    await guest.run(`echo ${text} >/dev/console`);
    await expect.poll(() => guest.read('console.log')).toContain(text);
  };
  await session.start('cat');
  expect(await session.query('console on')).toBe('The console shows in window 0.');
  await guest.run('echo redirected >/dev/console');
  await session.shows('redirected');

  expect(await session.query('console off')).toBe('The console shows in no window.');
  await reachesRealConsole('released');
  await session.command('console on', 'screen cat');
  await guest.run('ttyplex -p 0 -X kill');
  await reachesRealConsole('closed');
  expect(guest.read('console.log')).not.toContain('redirected');
});
