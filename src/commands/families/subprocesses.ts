import type { Family } from '../command.ts';

export const subprocessFamily: Family = {
  title: 'Subprocesses and file transfer',
  commands: [],
};
