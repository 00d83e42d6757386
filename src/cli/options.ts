// Screen's command line. It is not getopt: letters combine (-dmS name), -ls and -Logfile are words, and -d, -r and
// -x take a session's name only if one follows.

import { UserError } from '../os/errors.ts';

export interface Options {
  mode?: 'help' | 'version' | 'list' | 'wipe' | 'command' | 'query';
  session?: string;
  detach?: 'detach' | 'hangUp';
  /** -r, -R and -RR: resume, else create, else take the first. */
  resume: 0 | 1 | 2 | 3;
  share: boolean;
  ignoreSty: boolean;
  quiet: boolean;
  utf8: boolean;
  adapt: boolean;
  preselect?: string;
  rcFile?: string;
  escape?: string;
  title?: string;
  /** Commands that the options stand for. */
  settings: string[][];
  /** The same choices as options of the `screen` command, for a window in a running session. */
  windowOptions: string[];
  words: string[];
}

const WORD_OPTIONS: Record<string, Options['mode']> = {
  '--help': 'help',
  '--version': 'version',
  '-ls': 'list',
  '-list': 'list',
  '-wipe': 'wipe',
};

export function parseOptions(argv: readonly string[]): Options {
  const options: Options = {
    resume: 0,
    share: false,
    ignoreSty: false,
    quiet: false,
    utf8: false,
    adapt: false,
    settings: [],
    windowOptions: [],
    words: [],
  };
  const args = [...argv];
  const next = (option: string) => {
    if (args.length === 0) throw new UserError(`${option} needs an argument; see ttyplex --help`);
    return args.shift()!;
  };
  const takeSessionName = () => {
    if (options.session === undefined && args[0] !== undefined && !args[0].startsWith('-'))
      options.session = args.shift()!;
  };

  while (args[0]?.startsWith('-')) {
    const word = args.shift()!;
    if (word === '--') break;
    if (WORD_OPTIONS[word]) {
      options.mode = WORD_OPTIONS[word];
      takeSessionName();
      continue;
    }
    if (word === '-Logfile') {
      options.settings.push(['logfile', next(word)]);
      continue;
    }
    if (word.startsWith('--') || word === '-') throw new UserError(`unknown option ${word}; see ttyplex --help`);

    const letters = [...word.slice(1)];
    const attachedOrNext = (option: string) => letters.splice(0).join('') || next(option);
    const setting = (name: string, value: string, ...windowOptions: string[]) => {
      options.settings.push([name, value]);
      options.windowOptions.push(...windowOptions);
    };
    const suffix = (choices: string) => (letters[0] && choices.includes(letters[0]) ? letters.shift()! : '');
    for (let letter = letters.shift(); letter; letter = letters.shift()) {
      const option = `-${letter}`;
      switch (letter) {
        case 'd':
        case 'D':
          options.detach = letter === 'd' ? 'detach' : 'hangUp';
          if (args.length === 1 && !options.ignoreSty && !letters.includes('m') && !letters.includes('S'))
            takeSessionName();
          break;
        case 'r':
        case 'R':
        case 'x':
          if (letter === 'x') options.share = true;
          else options.resume = letter === 'r' ? 1 : options.resume === 2 ? 3 : 2;
          if (!letters.includes('S')) takeSessionName();
          break;
        case 'S':
          options.session = next(option);
          break;
        case 'm':
          options.ignoreSty = true;
          break;
        case 'X':
        case 'Q':
          options.mode = letter === 'X' ? 'command' : 'query';
          break;
        case 'v':
          options.mode = 'version';
          break;
        case 'q':
          options.quiet = true;
          break;
        case 'p':
          options.preselect = attachedOrNext(option);
          break;
        case 'c':
          options.rcFile = attachedOrNext(option);
          break;
        case 'e':
          options.escape = attachedOrNext(option);
          break;
        case 't':
          options.title = next(option);
          break;
        case 'U':
          options.utf8 = true;
          break;
        case 'A':
          options.adapt = true;
          break;
        case 'L':
          setting('deflog', 'on', '-L');
          break;
        case 's':
          setting('shell', next(option));
          break;
        case 'T':
        case 'h': {
          const value = next(option);
          setting(letter === 'T' ? 'term' : 'defscrollback', value, option, value);
          break;
        }
        case 'f': {
          const how = suffix('n0y1a');
          setting('defflow', how === 'a' ? 'auto' : how === 'n' || how === '0' ? 'off' : 'on', option + how);
          break;
        }
        case 'l': {
          const how = suffix('n0y1');
          setting('deflogin', how === 'n' || how === '0' ? 'off' : 'on', option + how);
          break;
        }
        default:
          throw new UserError(`unknown option ${option}; see ttyplex --help`);
      }
    }
  }
  options.words = args;
  return options;
}
