import type { Family } from '../command.ts';

export const termcapFamily: Family = {
  title: 'Terminal capabilities',
  commands: [],
};
