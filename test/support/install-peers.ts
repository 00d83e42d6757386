// Installs the missing peers if this user may, and otherwise says how.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { PEERS } from './packages.ts';

export default function installPeers() {
  installPackages(PEERS);
}

/** `packages` gives each name a file that shows it is installed. */
export function installPackages(packages) {
  const missing = () => Object.keys(packages).filter((name) => !existsSync(packages[name]));
  if (missing().length === 0) return;

  const asRoot = process.getuid() === 0 ? [] : ['sudo', '-n'];
  const apt = (...args) => {
    // Runlevel 1 keeps the packages from starting their services; the tests run their own.
    const [command, ...rest] = [
      ...asRoot,
      'env',
      'DEBIAN_FRONTEND=noninteractive',
      'RUNLEVEL=1',
      'apt-get',
      '-qq',
      '-o',
      'DPkg::Lock::Timeout=300',
      ...args,
    ];
    return spawnSync(command, rest, { stdio: 'ignore' }).status === 0;
  };
  console.error(`Installing test peers: ${missing().join(' ')}`);
  if (apt('update')) apt('install', '-y', '--no-install-recommends', ...missing());
  if (missing().length > 0) console.error(`Some suites need: sudo apt-get install ${missing().join(' ')}`);
}
