import { setTimeout as sleep } from 'node:timers/promises';
import type { BreakType, Line, PortControl } from '../../lines/line.ts';
import { describeChanges, describeSettings, parseFlags } from '../../lines/settings.ts';
import { UserError } from '../../os/errors.ts';
import { attachment } from '../../session/attachment.ts';
import { type LineMap, type LineMaps, MAP_RESULTS, MAP_SOURCES, NO_LINE_MAPS } from '../../session/linemap.ts';
import type { Session } from '../../session/session.ts';
import type { WindowSettings } from '../../session/settings.ts';
import type { Window } from '../../session/window.ts';
import type { Arguments } from '../arguments.ts';
import { command, type Family } from '../command.ts';

const BREAK_TYPES: readonly BreakType[] = ['tcsendbreak', 'TIOCSBRK', 'TCSBRK'];
const BREAK_UNIT_MS = 250;
const MAX_BREAK_MS = 15_000;
const DEFAULT_PULSE_MS = 100;
const MAX_DELAY_MS = 60_000;

export function portOf(window: Window, line: Line | undefined = window.line): PortControl {
  if (!line?.port) throw new UserError(`${window.title} is ${line || window.isGroup ? 'not a serial line' : 'down'}`);
  return line.port;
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
      return {
        how,
        ms: (how === 'pulse' && args.optional(() => args.integer('milliseconds', 1, MAX_DELAY_MS))) || DEFAULT_PULSE_MS,
      };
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

const DIRECTIONS = { 'from-device': 'fromDevice', 'to-device': 'toDevice' } as const;

/** Returns only the directions that were named. */
function parseLineMaps(args: Arguments): Partial<LineMaps> {
  if (args.flag('off')) return NO_LINE_MAPS;
  const maps: { fromDevice?: LineMap; toDevice?: LineMap } = {};
  while (args.count > 0) {
    const direction = args.flag('from')
      ? 'from-device'
      : args.flag('to')
        ? 'to-device'
        : args.choice(['from-device', 'to-device']);
    maps[DIRECTIONS[direction]] = args.flag('off')
      ? {}
      : Object.fromEntries(args.word('a mapping such as lf=crlf').split(',').map(parseMapping));
  }
  return maps;
}

function parseMapping(mapping: string): [string, string] {
  const [source = '', result = '', extra] = mapping.toLowerCase().split('=');
  if (Object.hasOwn(MAP_SOURCES, source) && Object.hasOwn(MAP_RESULTS, result) && extra === undefined)
    return [source, result];
  throw new UserError(
    `'${mapping}' is no mapping: write ${Object.keys(MAP_SOURCES).join('|')}=${Object.keys(MAP_RESULTS).join('|')}`,
  );
}

function describeLineMaps(maps: LineMaps): string {
  const describe = (map: LineMap) =>
    Object.entries(map)
      .map((pair) => pair.join('='))
      .join(',') || 'off';
  return `from-device ${describe(maps.fromDevice)} to-device ${describe(maps.toDevice)}`;
}

function parseTxDelay(args: Arguments) {
  const delay = () => args.integer('milliseconds', 0, MAX_DELAY_MS);
  return { charMs: delay(), lineMs: args.optional(delay) ?? 0 };
}

/** Kept apart from the session's window defaults, since a shell needs neither mapping nor pacing. */
const deviceDefaults = attachment((_: Session): Partial<Pick<WindowSettings, 'lineMaps' | 'txDelay'>> => ({}));

function applyDeviceDefaults(window: Window): void {
  if (!window.target || window.target.kind === 'program') return;
  const { windowDefaults } = window.session;
  for (const [name, value] of Object.entries(deviceDefaults(window.session))) {
    const setting = name as 'lineMaps' | 'txDelay';
    // A window that was made with a setting of its own keeps it.
    if (window.settings[setting] === windowDefaults[setting]) window.configure({ [setting]: value });
  }
}

export const serialFamily: Family = {
  title: 'Serial lines',
  install({ events }) {
    events.on('windowAdded', applyDeviceDefaults);
    // Past the taps, so that typing reaches no log, listener or trigger.
    events.on('lineOpened', (window, line) => line.showEchoWith?.((bytes) => window.show(bytes)));
  },
  commands: [
    command({
      name: 'break',
      usage: '[N]',
      summary: 'Sends a break of N quarter seconds, 15 s at most, after the input before it. No modem line moves.',
      needs: 'window',
      right: 'write',
      parse: (args) =>
        Math.min(MAX_BREAK_MS, BREAK_UNIT_MS * (args.optional(() => args.integer('a number of quarter seconds')) || 1)),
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
    command({
      name: 'linemap',
      usage: '[off | from-device MAP | to-device MAP]...',
      summary:
        'Maps line ends and backspace. MAP is `off` or a list such as `lf=crlf,del=bs`. Logs keep the bytes as they came.',
      needs: 'window',
      right: 'admin',
      parse: parseLineMaps,
      run({ window, say }, maps) {
        window.configure({ lineMaps: { ...window.settings.lineMaps, ...maps } });
        say(`linemap ${describeLineMaps(window.settings.lineMaps)}`);
      },
    }),
    command({
      name: 'deflinemap',
      usage: 'off | (from-device MAP | to-device MAP)...',
      summary: 'Sets `linemap` for new serial and network windows.',
      needs: 'session',
      right: 'admin',
      parse(args) {
        if (args.count === 0) throw new UserError('missing off, from-device or to-device');
        return parseLineMaps(args);
      },
      run({ session }, maps) {
        const defaults = deviceDefaults(session);
        defaults.lineMaps = { ...NO_LINE_MAPS, ...defaults.lineMaps, ...maps };
      },
    }),
    command({
      name: 'deftxdelay',
      usage: 'CHAR_MS [LINE_MS]',
      summary: 'Sets `txdelay` for new serial and network windows.',
      needs: 'session',
      right: 'admin',
      parse: parseTxDelay,
      run({ session }, txDelay) {
        deviceDefaults(session).txDelay = txDelay;
      },
    }),
    command({
      name: 'txdelay',
      usage: '[CHAR_MS [LINE_MS]]',
      summary:
        'Paces everything sent to the line: a pause after each character, and a longer one after each line. Ctrl-C drops what is waiting.',
      needs: 'window',
      right: 'admin',
      parse: (args) => args.optional(parseTxDelay),
      run({ window, say }, txDelay) {
        if (txDelay) window.configure({ txDelay });
        say(`txdelay ${window.settings.txDelay.charMs} ${window.settings.txDelay.lineMs}`);
      },
    }),
  ],
};
