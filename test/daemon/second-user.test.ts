import { expect, test } from 'vitest';
import { OtherUser } from '../support/other-user.ts';
import { describeWith } from '../support/peers.ts';
import { Sandbox } from '../support/sandbox.ts';

describeWith(['root'], 'a user without privileges', () => {
  test.each([false, true])('starts, detaches and resumes a session (terminal of another uid: %s)', async (afterSu) => {
    const user = new OtherUser(new Sandbox(), 'games');
    const first = user.attach([], { afterSu });
    await first.shows('$');
    first.write('echo I am $(id -un)\r');
    await first.shows('I am games');
    first.write('\x01d');
    await first.exits(0);
    expect((await user.run('-ls')).stdout).toContain('(Detached)');
    await user.attach(['-r'], { afterSu }).shows('I am games');
  });
});
