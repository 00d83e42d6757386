// An entry made ready for one terminal on one line: each sequence comes expanded and padded, so that its length is
// its cost in line time.

import { UserError } from '../os/errors.ts';
import type { Entry } from './entry.ts';
import { expand } from './parameters.ts';

const DELAY = /\$<(\d*\.?\d*)([*/]{0,2})>/g;
const BITS_PER_CHARACTER = 10;
const MAX_DELAY_MS = 5000;
const MAX_CACHED = 20_000;

export class Capabilities {
  private readonly cache = new Map<string, string>();

  /** `baud` is undefined where there is no wire to pad for. */
  constructor(
    readonly entry: Entry,
    readonly baud: number | undefined,
  ) {}

  get name(): string {
    return this.entry.names[0] ?? '';
  }

  flag(name: string): boolean {
    return this.entry.booleans[name] === true;
  }

  number(name: string): number | undefined {
    return this.entry.numbers[name];
  }

  has(name: string): boolean {
    return Boolean(this.entry.strings[name]);
  }

  /** The bytes to send, one per character of the result; undefined if the terminal lacks the capability. */
  get(name: string, ...parameters: number[]): string | undefined {
    const template = this.entry.strings[name];
    if (!template) return undefined;
    const key = parameters.length === 0 ? name : `${name} ${parameters}`;
    let sequence = this.cache.get(key);
    if (sequence === undefined) {
      sequence = this.pad(parameters.length === 0 ? template : expand(template, ...parameters));
      if (this.cache.size >= MAX_CACHED) this.cache.clear();
      this.cache.set(key, sequence);
    }
    return sequence;
  }

  /** Refuses a terminal that cannot show a screen. */
  requireUsable(): void {
    const lacks = [
      !this.has('cup') && 'cursor addressing (cup)',
      !this.has('clear') && 'a way to clear the screen (clear)',
      (this.flag('hc') || this.flag('os')) && 'a screen that can be overwritten (it has hc or os)',
    ].filter(Boolean);
    if (lacks.length > 0)
      throw new UserError(`terminal type '${this.name}' cannot work: it lacks ${lacks.join(', and ')}`);
  }

  /** A terminal with XON/XOFF needs only the delays marked mandatory. */
  private pad(sequence: string): string {
    return sequence.replace(DELAY, (_, milliseconds: string, marks: string) => {
      const isNeeded = marks.includes('/') || !this.flag('xon');
      if (!this.baud || !isNeeded || this.flag('npc') || this.baud < (this.number('pb') ?? 0)) return '';
      const count = Math.ceil(
        (Math.min(Number(milliseconds) || 0, MAX_DELAY_MS) * this.baud) / BITS_PER_CHARACTER / 1000,
      );
      return (this.entry.strings.pad?.[0] ?? '\0').repeat(count);
    });
  }
}
