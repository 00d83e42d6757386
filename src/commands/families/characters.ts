import type { Family } from '../command.ts';

export const characterFamily: Family = {
  title: 'Characters and encodings',
  commands: [],
};
