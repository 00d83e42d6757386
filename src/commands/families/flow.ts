import type { Family } from '../command.ts';

export const flowFamily: Family = {
  title: 'Flow control',
  commands: [],
};
