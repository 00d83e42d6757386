import type { Family } from '../command.ts';

export const multiuserFamily: Family = {
  title: 'Several users',
  commands: [],
};
