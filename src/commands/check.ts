// Finds the errors in a config file without running any of it.

import { describeError } from '../os/errors.ts';
import { readLines } from '../os/files.ts';
import type { Environment } from '../os/pty.ts';
import { splitWords, type Variables } from './language.ts';
import type { CommandTable } from './table.ts';

/** Each error as `FILE:LINE: cause`. Rejects if the file itself cannot be read. */
export async function checkFile(table: CommandTable, path: string, env: Environment): Promise<string[]> {
  const variables: Variables = { variable: (name) => env[name], capability: () => undefined };
  return (await readLines(path)).flatMap((line, index) => {
    try {
      const words = splitWords(line, variables);
      if (words.length > 0) table.parse(words, variables);
      return [];
    } catch (error) {
      return [`${path}:${index + 1}: ${describeError(error)}`];
    }
  });
}
