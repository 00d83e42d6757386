// `log`. The daemon streams the readable log, and the lines are picked here.

import { StringDecoder } from 'node:string_decoder';
import { request } from './daemon.ts';
import { output } from './output.ts';

const STAMP_LENGTH = '2031-03-09T14:02:11.482Z'.length;
const SIGN_START = STAMP_LENGTH + 1;
const TEXT_START = STAMP_LENGTH + ' | '.length;

export interface LogOptions {
  port: string;
  since?: number | undefined;
  grep?: RegExp | undefined;
  follow?: boolean | undefined;
}

export async function showLog(name: string, { port, since, grep, follow }: LogOptions): Promise<void> {
  const firstStamp = since === undefined ? '' : new Date(since).toISOString();
  // A pattern sees the text with its sign and without, so that both `^panic` and `\* break` work.
  const matches = (line: string) => !grep || grep.test(line.slice(TEXT_START)) || grep.test(line.slice(SIGN_START));
  // Each line is judged by its own time, since the clock may have stepped.
  const isWanted = (line: string) => line !== '' && line.slice(0, STAMP_LENGTH) >= firstStamp && matches(line);
  const decoder = new StringDecoder();
  let line = '';
  /** How much of the line has been printed. An unfinished one is shown as soon as it qualifies. */
  let shown = 0;

  const onBytes = (bytes: Buffer) => {
    let text = '';
    for (const [index, piece] of decoder.write(bytes).split('\n').entries()) {
      if (index > 0) {
        if (shown > 0) text += '\n';
        [line, shown] = ['', 0];
      }
      line += piece;
      if (shown === 0 && !isWanted(line)) continue;
      text += line.slice(shown);
      shown = line.length;
    }
    output(text);
  };
  try {
    await request(name, { type: 'log', port, since, follow }, onBytes);
  } finally {
    if (shown > 0) output('\n');
  }
}
