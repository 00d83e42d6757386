// Reads a config file without running any of it.

import { describeError } from '../os/errors.ts';
import { readLines } from '../os/files.ts';
import type { Environment } from '../os/pty.ts';
import { printable } from '../os/text.ts';
import { splitWords, type Variables } from './language.ts';
import type { CommandTable, Parsed } from './table.ts';

/** Parses a file's lines in their order, with the variables that the earlier ones would have set. */
export class DryRun {
  readonly env: Environment;
  private readonly variables: Variables = {
    variable: (name) => (Object.hasOwn(this.env, name) ? this.env[name] : undefined),
    capability: () => undefined,
  };

  constructor(
    private readonly table: CommandTable,
    env: Environment,
  ) {
    this.env = { ...env };
  }

  split(line: string): string[] {
    return splitWords(line, this.variables);
  }

  parse(words: readonly string[]): Parsed {
    const parsed = this.table.parse(words, this.variables);
    if (parsed.command.name === 'setenv' && words.length > 2) this.env[words.at(-2)!] = words.at(-1)!;
    if (parsed.command.name === 'unsetenv') delete this.env[words.at(-1)!];
    return parsed;
  }
}

/** Each error as `FILE:LINE: cause`. Rejects if the file itself cannot be read. */
export async function checkFile(table: CommandTable, path: string, env: Environment): Promise<string[]> {
  const dryRun = new DryRun(table, env);
  return (await readLines(path)).flatMap((line, index) => {
    try {
      const words = dryRun.split(line);
      if (words.length > 0) dryRun.parse(words);
      return [];
    } catch (error) {
      return [printable(`${path}:${index + 1}: ${describeError(error)}`)];
    }
  });
}
