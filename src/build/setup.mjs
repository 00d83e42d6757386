// Brings a checkout up to date: dependencies, the addon and the bundles. It does only what is out of date, and uses
// nothing but Node itself, since it runs before anything is installed.

import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isOlder = (product, sources) => sources.some((source) => modified(source) > modified(product));

function run(command, ...args) {
  if (spawnSync(command, args, { stdio: ['ignore', 2, 2] }).status === 0) return;
  console.error(`ttyplex: "${command} ${args.join(' ')}" failed`);
  process.exit(1);
}

const nativeSources = ['binding.gyp', ...readdirSync('src/os/native').map((name) => `src/os/native/${name}`)];

if (isOlder('node_modules/.package-lock.json', ['package-lock.json'])) {
  await import('./require-compiler.mjs');
  console.error('ttyplex: installing dependencies and building, which takes about half a minute');
  run('npm', 'ci', '--include=dev', '--ignore-scripts=false', '--no-audit', '--no-fund');
} else if (isOlder('build/Release/ttyplex.node', nativeSources)) {
  await import('./require-compiler.mjs');
  run('npm', 'exec', '--call', 'node-gyp rebuild --silent');
}
await import('./bundle.mjs');
