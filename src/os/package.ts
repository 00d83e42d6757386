// Where the installed package is, whether this code runs from src/ or from a bundle in dist/.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Loads a dependency at the moment it is needed, which keeps it out of every other start-up. */
export const requireOnDemand = createRequire(import.meta.url);

// The bundler turns import.meta.url into the bundle's path.
const isBundled = !import.meta.url.startsWith('file:');
const root = isBundled
  ? join(dirname(import.meta.url), '..')
  : decodeURIComponent(new URL('../..', import.meta.url).pathname);

/** The absolute path of a file that ships with the package or is built in it. */
export function packagePath(relative: string): string {
  return join(root, relative);
}

export function packageVersion(): string {
  return (requireOnDemand(packagePath('package.json')) as { version: string }).version;
}
