// The compiled formats of term(5): 16-bit and 32-bit numbers, each with or without extended capabilities.

import { UserError } from '../os/errors.ts';
import { type Entry, emptyEntry } from './entry.ts';
import { BOOLEANS, NUMBERS, STRINGS } from './names.ts';

const MAGIC_16_BIT = 0o432;
const MAGIC_32_BIT = 0o1036;
const EXTENDED_HEADER_BYTES = 10;

class Reader {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  take(count: number): Buffer {
    if (count < 0 || count > this.remaining) throw new UserError('the compiled entry is cut short');
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  integers(count: number, size = 2): number[] {
    const bytes = this.take(count * size);
    return Array.from({ length: count }, (_, i) => bytes.readIntLE(i * size, size));
  }

  align(): void {
    this.at += this.at % 2;
  }
}

/** A negative offset means absent or cancelled. */
function stringAt(table: Buffer, offset: number): string | undefined {
  const end = offset < 0 ? -1 : table.indexOf(0, offset);
  return end < 0 ? undefined : table.toString('latin1', offset, end);
}

export function parseCompiled(bytes: Buffer): Entry {
  const reader = new Reader(bytes);
  const [magic, namesSize = 0, booleanCount = 0, numberCount = 0, stringCount = 0, tableSize = 0] = reader.integers(6);
  if (magic !== MAGIC_16_BIT && magic !== MAGIC_32_BIT) throw new UserError('this is not a compiled terminfo entry');
  const numberSize = magic === MAGIC_32_BIT ? 4 : 2;

  const entry = emptyEntry((stringAt(reader.take(namesSize), 0) ?? '').split('|'));
  const booleans = reader.take(booleanCount);
  reader.align();
  const numbers = reader.integers(numberCount, numberSize);
  const offsets = reader.integers(stringCount);
  const table = reader.take(tableSize);
  const strings = offsets.map((offset) => stringAt(table, offset));
  store(entry.booleans, namesOf(BOOLEANS), [...booleans].map(asBoolean));
  store(entry.numbers, namesOf(NUMBERS), numbers.map(asNumber));
  store(entry.strings, namesOf(STRINGS), strings);

  reader.align();
  if (reader.remaining >= EXTENDED_HEADER_BYTES) readExtended(reader, numberSize, entry);
  return entry;
}

/** Extended capabilities carry their own names, which follow the last string value in the table. */
function readExtended(reader: Reader, numberSize: number, entry: Entry): void {
  const [booleanCount = 0, numberCount = 0, stringCount = 0, , tableSize = 0] = reader.integers(5);
  const booleans = reader.take(booleanCount);
  reader.align();
  const numbers = reader.integers(numberCount, numberSize);
  const offsets = reader.integers(stringCount);
  const nameOffsets = reader.integers(booleanCount + numberCount + stringCount);
  const table = reader.take(tableSize);

  const strings = offsets.map((offset) => stringAt(table, offset));
  const namesStart = strings.reduce(
    (end, value, i) => (value === undefined ? end : Math.max(end, offsets[i]! + value.length + 1)),
    0,
  );
  const names = nameOffsets.map((offset) => stringAt(table, namesStart + offset));
  store(entry.booleans, names, [...booleans].map(asBoolean));
  store(entry.numbers, names.slice(booleanCount), numbers.map(asNumber));
  store(entry.strings, names.slice(booleanCount + numberCount), strings);
}

const namesOf = (standard: typeof STRINGS) => standard.map(([name]) => name);
const asBoolean = (byte: number) => byte === 1 || undefined;
const asNumber = (value: number) => (value < 0 ? undefined : value);

function store<T>(
  target: Record<string, T | undefined>,
  names: (string | undefined)[],
  values: (T | undefined)[],
): void {
  for (const [i, value] of values.entries()) {
    const name = names[i];
    if (name && value !== undefined) target[name] = value;
  }
}
