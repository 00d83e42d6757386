import { bytesOfText } from '../../os/text.ts';
import { applyTweaks, terminalTweaks } from '../../session/terminal-tweaks.ts';
import { parseTermcap } from '../../terminfo/source.ts';
import type { Tweak } from '../../terminfo/tweaks.ts';
import { command, type Family } from '../command.ts';

const tweakCommand = (name: string, summary: string) =>
  command({
    name,
    usage: 'TYPES TERMINAL_TWEAKS [WINDOW_TWEAKS]',
    summary,
    needs: 'session',
    right: 'admin',
    parse: (args): Tweak => ({
      types: args.word('a terminal type'),
      terminal: parseTermcap(bytesOfText(args.word('capabilities')).toString('latin1')),
      window: args.optionalWord() ?? '',
    }),
    run({ session }, tweak) {
      terminalTweaks(session).list.push(tweak);
    },
  });

export const termcapFamily: Family = {
  title: 'Terminal capabilities',
  commands: [
    tweakCommand(
      'termcapinfo',
      "Changes the capabilities of terminals that attach from now on, and of new windows' `$TERMCAP`.",
    ),
    tweakCommand('termcap', "As `termcapinfo`. Parameters may be in termcap's form or in terminfo's."),
    tweakCommand('terminfo', 'As `termcap`.'),
  ],
  install(session) {
    session.events.on('displayStarting', applyTweaks);
  },
};
