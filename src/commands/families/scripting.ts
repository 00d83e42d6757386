import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../../os/errors.ts';
import { inSequence, orElse } from '../../session/outcome.ts';
import { askLine } from '../../ui/prompt.ts';
import { type Caller, command, type Family, userPath } from '../command.ts';

const MAX_SOURCE_DEPTH = 10;

/** Looks beside the file being read first. */
export function sourcePath(caller: Caller, name: string): string {
  const beside = caller.source && userPath(caller, name, dirname(caller.source.path));
  return beside && existsSync(beside) ? beside : userPath(caller, name);
}

/** Extends a command's name as far as it is certain, and lists the choices. */
function completeName({ interpreter, say }: Caller, text: string): string {
  const matches = interpreter.table.names.filter((name) => name.startsWith(text));
  const [first] = matches;
  if (first === undefined) return text;
  if (matches.length === 1) return `${first} `;
  let common = text;
  while (common.length < first.length && matches.every((name) => name.startsWith(first.slice(0, common.length + 1))))
    common += first[common.length];
  if (common === text) say(matches.join(' '));
  return common;
}

export const scriptingFamily: Family = {
  title: 'Scripting',
  commands: [
    command({
      name: 'colon',
      usage: '[TEXT]',
      summary:
        'Asks for a command line, starting from TEXT. Tab completes a name. A TEXT that ends in a newline runs at once.',
      needs: 'display',
      right: 'view',
      parse: (args) => args.optionalWord() ?? '',
      run(context, text) {
        const { display, interpreter } = context;
        askLine(display, {
          label: ':',
          complete: (text) => completeName(context, text),
          answer: (line) => interpreter.runLine(interpreter.callerFor(display, 'prompt'), line),
        });
        display.deliver(text);
      },
    }),
    command({
      name: 'eval',
      usage: 'COMMAND...',
      summary: 'Runs each argument as a command line. One that fails does not stop the rest.',
      needs: 'session',
      right: 'view',
      parse(args) {
        const lines = [args.word('a command'), ...args.rest()];
        for (const line of lines) args.check.line(line);
        return lines;
      },
      run: (context, lines) =>
        inSequence(lines, (line) =>
          orElse(
            () => context.interpreter.runLine(context, line),
            (error) => context.warn(context.session.explain(error)),
          ),
        ),
    }),
    command({
      name: 'source',
      usage: 'FILE',
      summary: 'Runs the commands in a file.',
      needs: 'session',
      right: 'admin',
      parse: (args) => args.word('a file name'),
      run(context, name) {
        if (context.depth > MAX_SOURCE_DEPTH)
          throw new UserError(`source: files are nested more than ${MAX_SOURCE_DEPTH} deep`);
        return context.interpreter.runFile(context, sourcePath(context, name));
      },
    }),
    command({
      name: 'stuff',
      usage: '[TEXT]',
      summary: 'Sends text as if typed, past the key bindings.',
      needs: 'session',
      right: 'write',
      parse: (args) => args.optionalWord(),
      run(context, text) {
        const { display, window } = context;
        const stuff = (text: string) => {
          if (display && window === display.window && display.user === context.user && !display.cover)
            display.deliver(text);
          else if (window) window.send(text, context);
          else throw new UserError('stuff: window required');
        };
        if (text !== undefined) stuff(text);
        else if (display) askLine(display, { label: 'Stuff:', answer: stuff });
        else throw new UserError('stuff: missing text');
      },
    }),
  ],
};
