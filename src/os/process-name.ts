import { writeFileSync } from 'node:fs';

/** For `top`, `pgrep`, and the message about who holds a port. `process.title` would wipe the arguments too. */
export function nameProcess(name: string): void {
  try {
    writeFileSync('/proc/self/comm', name);
  } catch {
    // Without a writable /proc, the process stays "node".
  }
}
