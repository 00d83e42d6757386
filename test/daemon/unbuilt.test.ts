import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/os/package.ts';
import { Sandbox } from '../support/sandbox.ts';

test.each(['ttyplex', 'dscreen', 'ttyplexd', 'ttyplexctl'])('%s says so when npm has not built it', async (name) => {
  const box = new Sandbox();
  cpSync(packagePath('src/bin'), box.path('package/src/bin'), { recursive: true });
  expect(await box.spawn([process.execPath, box.path(`package/src/bin/${name}.cjs`)]).finished).toEqual({
    status: 1,
    stdout: '',
    stderr: `${name}: not built, because npm ran no install script; install it as ${box.path('package/README.md')} says\n`,
  });
});
