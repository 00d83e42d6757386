// Exits with the line that installs a compiler, if there is none. binding.gyp runs this too, so that `npm install` says
// it in place of a page of gyp errors.

import { spawnSync } from 'node:child_process';

const tools = [process.env.CC ?? 'cc', process.env.CXX ?? 'g++', 'make', 'python3'].map((tool) => tool.split(' ')[0]);
const missing = tools.filter((tool) => spawnSync(tool, ['--version']).error);

if (missing.length > 0) {
  console.error(`ttyplex: building needs ${missing.join(', ')}. Run: sudo apt-get install build-essential python3`);
  process.exit(1);
}
