import type { Family } from '../command.ts';

export const terminalFamily: Family = {
  title: 'Physical terminals',
  commands: [],
};
