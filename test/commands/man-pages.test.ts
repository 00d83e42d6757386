import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/os/package.ts';
import { Sandbox } from '../support/sandbox.ts';

const { man } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));

test.each(['ttyplex', 'dscreen', 'ttyplexd', 'ttyplexctl'])(
  'the man page of %s has every option and command of its help',
  async (name) => {
    const page = readFileSync(packagePath(man.find((path) => path.includes(`/${name}.`))), 'utf8').replace(
      /\\f[BIRP]|\\(?=-)/g,
      '',
    );
    const { stdout } = await new Sandbox().spawn([name, '--help']).finished;
    const listed = [...stdout.matchAll(/^ +(?:ttyplexctl )?(-{0,2}[\w-]+)(?:, (-[\w-]+))?/gm)].flatMap(
      ([, ...words]) => words,
    );
    const wanted = listed.filter((word) => word?.startsWith('-') || (word && stdout.includes(`  ttyplexctl ${word}`)));
    expect(wanted.length).toBeGreaterThan(1);
    expect(wanted.filter((word) => !new RegExp(`(^|[\\s"])${word}\\b`, 'm').test(page))).toEqual([]);
  },
);
