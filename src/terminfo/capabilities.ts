// An entry made ready for one terminal on one line: each sequence comes expanded and padded, so that its length is
// its cost in line time.

import { UserError } from '../os/errors.ts';
import { type Entry, isAnsi } from './entry.ts';
import { expand } from './parameters.ts';

export interface LineTiming {
  /** Undefined where there is no wire to pad for. */
  baud?: number | undefined;
  /** False for a line that has no XON/XOFF, on which every delay is padded. */
  xonXoff?: boolean | undefined;
}

export const BITS_PER_CHARACTER = 10;

const DELAY = /\$<(\d*\.?\d*)([*/]{0,2})>/g;
const MAX_DELAY_MS = 5000;
/** An entry comes from a client, so what it can expand to is bounded. Real sequences are far shorter. */
const MAX_SEQUENCE_BYTES = 1024;
const MAX_PADDING_BYTES = 8192;
/** Holds every address of a large screen. */
const MAX_CACHED_BYTES = 256 * 1024;
/** A proportional delay in one of these is taken at its worst, for all the rows of the screen. */
const AFFECTS_ROWS = new Set(['clear', 'ed', 'il1', 'dl1', 'il', 'dl', 'ind', 'ri']);
const AFFECTS_COUNT = new Set(['ich', 'dch', 'ech']);

export class Capabilities {
  private readonly cache = new Map<string, Map<number, string>>();
  private cachedBytes = 0;

  constructor(
    readonly entry: Entry,
    private readonly line: LineTiming = {},
  ) {}

  get name(): string {
    return this.entry.names[0] ?? '';
  }

  /** Whether the terminal speaks ECMA-48, as the VT100 and its descendants do. */
  get isAnsi(): boolean {
    return isAnsi(this.entry);
  }

  /** Whether delays that are not marked mandatory are padded. */
  get padsAll(): boolean {
    return this.canPad && (!this.flag('xon') || this.flag('NF') || this.line.xonXoff === false);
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
  get(name: string, first?: number, second?: number): string | undefined {
    if (!this.has(name)) return undefined;
    const key = first === undefined ? -1 : first + (second ?? 0) * 0x10000;
    const known = this.cache.get(name)?.get(key);
    return known ?? this.remember(name, key, this.build(name, first === undefined ? [] : [first, second ?? 0])!);
  }

  /** As `get`, with any number of parameters and no cache. */
  build(name: string, parameters: number[]): string | undefined {
    const template = this.entry.strings[name];
    if (!template) return undefined;
    const affected = AFFECTS_ROWS.has(name) ? this.number('lines') : AFFECTS_COUNT.has(name) ? parameters[0] : 1;
    const expanded = parameters.length === 0 ? template : expand(template, ...parameters);
    return this.pad(expanded.slice(0, MAX_SEQUENCE_BYTES), affected ?? 1);
  }

  /** Those of the named sequences that the terminal has, in order. */
  all(...names: string[]): string {
    return names.map((name) => this.get(name) ?? '').join('');
  }

  /** A sequence without its delays. */
  bare(name: string): string {
    return this.entry.strings[name]?.replace(DELAY, '') ?? '';
  }

  /** Splits a sequence at a delay that padding cannot make, for the caller to wait out. */
  timed(name: string): { before: string; waitMs: number; after: string } {
    const template = this.entry.strings[name] ?? '';
    const [delay] = this.canPad ? [] : template.matchAll(DELAY);
    if (!delay) return { before: this.all(name), waitMs: 0, after: '' };
    return {
      before: template.slice(0, delay.index),
      waitMs: Math.min(Number(delay[1]) || 0, MAX_DELAY_MS),
      after: template.slice(delay.index).replace(DELAY, ''),
    };
  }

  /** Refuses a terminal that cannot show a screen. */
  requireUsable(): void {
    const lacks = [
      !this.has('cup') && 'cursor addressing (cup)',
      this.flag('hc') && 'a screen (it is a hardcopy terminal)',
      this.flag('os') && !this.flag('hc') && 'a way to replace a character (it overstrikes)',
    ].filter(Boolean);
    if (lacks.length > 0)
      throw new UserError(`terminal type '${this.name}' cannot work: it lacks ${lacks.join(', and ')}`);
  }

  private get canPad(): boolean {
    const { baud } = this.line;
    return baud !== undefined && baud >= (this.number('pb') ?? 0) && !this.flag('npc');
  }

  private remember(name: string, key: number, sequence: string): string {
    this.cachedBytes += sequence.length + 1;
    if (this.cachedBytes > MAX_CACHED_BYTES) {
      this.cache.clear();
      this.cachedBytes = 0;
    }
    this.cache.set(name, (this.cache.get(name) ?? new Map()).set(key, sequence));
    return sequence;
  }

  private pad(sequence: string, affected: number): string {
    let allowance = MAX_PADDING_BYTES;
    return sequence.replace(DELAY, (_, amount: string, marks: string) => {
      if (!(marks.includes('/') ? this.canPad : this.padsAll)) return '';
      const milliseconds = Math.min((Number(amount) || 0) * (marks.includes('*') ? affected : 1), MAX_DELAY_MS);
      const count = Math.min(Math.ceil((milliseconds * this.line.baud!) / BITS_PER_CHARACTER / 1000), allowance);
      allowance -= count;
      return (this.entry.strings.pad?.[0] ?? '\0').repeat(count);
    });
  }
}
