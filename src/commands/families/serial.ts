import { setTimeout as sleep } from 'node:timers/promises';
import type { BreakType, Line, PortControl } from '../../lines/line.ts';
import { describeChanges, describeSettings, parseFlags } from '../../lines/settings.ts';
import { UserError } from '../../os/errors.ts';
import type { Window } from '../../session/window.ts';
import type { Arguments } from '../arguments.ts';
import { command, type Family } from '../command.ts';
import { applyDeviceDefaults, shapingCommands } from './serial-shaping.ts';

const BREAK_TYPES: readonly BreakType[] = ['tcsendbreak', 'TIOCSBRK', 'TCSBRK'];
const BREAK_UNIT_MS = 250;
const MAX_BREAK_MS = 15_000;
const DEFAULT_PULSE_MS = 100;
const MAX_PULSE_MS = 60_000;

export function portOf(window: Window, line: Line | undefined = window.line): PortControl {
  if (!line?.port) throw new UserError(`${window.title} is ${line || window.isGroup ? 'not a serial line' : 'down'}`);
  return line.port;
}

/** None, or 0, counts as one. */
function parseBreakMs(args: Arguments): number {
  const units = args.optional(() => args.integer('a number of quarter seconds')) || 1;
  return Math.min(units * BREAK_UNIT_MS, MAX_BREAK_MS);
}

function modemLineCommand(name: 'dtr' | 'rts') {
  return command({
    name,
    usage: 'on|off|pulse [MS]',
    summary: `Raises or lowers ${name.toUpperCase()}. A pulse inverts it for MS milliseconds (${DEFAULT_PULSE_MS}).`,
    needs: 'window',
    right: 'write',
    parse(args) {
      const how = args.choice(['on', 'off', 'pulse']);
      const isTimed = how === 'pulse' && args.count > 0;
      return { how, ms: isTimed ? args.integer('milliseconds', 1, MAX_PULSE_MS) : DEFAULT_PULSE_MS };
    },
    run(context, { how, ms }) {
      const port = portOf(context.window);
      return context.window.control(context, `${name} ${how}`, async () => {
        if (how !== 'pulse') return port.setModemLines({ [name]: how === 'on' });
        const level = (await port.modemLines())?.[name] ?? true;
        await port.setModemLines({ [name]: !level });
        await sleep(ms);
        await port.setModemLines({ [name]: level });
      });
    },
  });
}

export const serialFamily: Family = {
  title: 'Serial lines',
  install({ events }) {
    events.on('windowAdded', applyDeviceDefaults);
  },
  commands: [
    command({
      name: 'break',
      usage: '[N]',
      summary: 'Sends a break of N quarter seconds, 15 s at most, after the input before it. No modem line moves.',
      needs: 'window',
      right: 'write',
      parse: parseBreakMs,
      run: (context, ms) =>
        context.window.control(context, 'break', (line) => line.sendBreak(ms, context.window.settings.breakType)),
    }),
    command({
      name: 'pow_break',
      usage: '',
      summary: 'Drops DTR for a second, reopens the line with the same settings, and sends a break.',
      needs: 'window',
      right: 'write',
      run: (context) =>
        context.window.control(context, 'pow_break', async (line) => {
          await line.port?.reopen();
          await line.sendBreak(BREAK_UNIT_MS, context.window.settings.breakType);
        }),
    }),
    command({
      name: 'breaktype',
      usage: `[${BREAK_TYPES.join('|')}]`,
      summary: 'Chooses the system call for a break. TIOCSBRK is timed by ttyplex, the others by the driver.',
      needs: 'window',
      right: 'admin',
      parse: (args) => args.optional(() => args.choice(BREAK_TYPES)),
      run({ window, say }, breakType) {
        if (breakType) window.configure({ breakType });
        say(`breaktype ${breakType ? 'set to' : 'is'} ${window.settings.breakType}`);
      },
    }),
    command({
      name: 'defbreaktype',
      usage: `[${BREAK_TYPES.join('|')}]`,
      summary: 'Sets `breaktype` for new windows.',
      needs: 'session',
      right: 'admin',
      parse: (args) => args.optional(() => args.choice(BREAK_TYPES)),
      run({ session, say }, breakType) {
        if (breakType) session.windowDefaults.breakType = breakType;
        else say(`breaktype is ${session.windowDefaults.breakType}`);
      },
    }),
    command({
      name: 'stty',
      usage: '[FLAGS]',
      summary: 'Changes the settings of a live line, or shows them.',
      needs: 'window',
      right: 'write',
      parse: (args) => args.optional(() => parseFlags(args.rest())),
      async run(context, flags) {
        const { window } = context;
        const port = portOf(window);
        if (flags) await window.control(context, `stty ${describeChanges(flags)}`, () => port.configure(flags));
        context.say(describeSettings(port.settings()));
      },
    }),
    modemLineCommand('dtr'),
    modemLineCommand('rts'),
    ...shapingCommands,
  ],
};
