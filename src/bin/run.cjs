// Loads a program's bundle. npm can be set to run no install script, and then reports success with nothing built.

const { existsSync } = require('node:fs');
const { join } = require('node:path');

module.exports = function run(name) {
  const root = join(__dirname, '../..');
  const bundle = join(root, `dist/${name}.cjs`);
  if (existsSync(bundle)) return require(bundle);
  console.error(`${name}: not built, because npm ran no install script; install it as ${root}/README.md says`);
  process.exitCode = 1;
};
