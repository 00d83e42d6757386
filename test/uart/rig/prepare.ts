import { execFileSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../../src/os/package.ts';

export const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'ttyplex-uart');

export default function prepare() {
  execFileSync(packagePath('test/uart/rig/prepare'), [CACHE], { stdio: ['ignore', 2, 2] });
}
