import type { Family } from '../command.ts';

export const copyFamily: Family = {
  title: 'Copy and paste',
  commands: [],
};
