// Splits bytes into text, controls, escape sequences and strings. It knows nothing of the screen.
//
// The states follow the DEC parser described by Paul Williams, with these departures:
// - ESC k and ESC ! start strings, and BEL ends an OSC string;
// - the end of a line abandons a string, and so does excess length, so that noise cannot swallow a console;
// - between CSI 5 i and CSI 4 i, everything belongs to the printer.

import { REPLACEMENT, UTF8 } from './encodings.ts';
import type { EmulatorOptions } from './options.ts';

export interface ParserTarget {
  /** Takes at least one byte of the printable ASCII at `start`, and returns the index after those it took. */
  text(bytes: Uint8Array, start: number, end: number): number;
  character(code: number): void;
  /** A byte from 0xA0 up, when `gr` is on. */
  rightHalf(byte: number): void;
  control(byte: number): void;
  /** `id` packs the prefix or intermediate bytes and the final one; see `sequenceId`. */
  escape(id: number): void;
  csi(id: number, params: Params): void;
  string(introducer: number, bytes: Uint8Array): void;
  print(bytes: Uint8Array | undefined): void;
}

export function sequenceId(spelling: string): number {
  return [...spelling].reduce((id, character) => (id << 8) | character.charCodeAt(0), 0);
}

const MAX_PARAMS = 32;
const MAX_PARAM_VALUE = 65535;
const MAX_STRING_BYTES = 8192;
/** Stands for intermediates that no sequence has. */
const IGNORED_ID = 0x7fffff;

export class Params {
  readonly values = new Int32Array(MAX_PARAMS + 1);
  length = 0;
  /** Bit i is set if value i came after a colon. */
  subparameters = 0;

  /** A missing or zero value gives the default. */
  get(index: number, fallback = 0): number {
    return (index < this.length && this.values[index]!) || fallback;
  }
}

enum State {
  Ground,
  Multibyte,
  Escape,
  Csi,
  String,
  StringEscape,
  Printer,
}

const STATE_NAMES = ['', '', 'ESC', 'CSI', 'ASTR', 'STRESC', 'PRIN'];
const STRING_INTRODUCERS = new Set(Buffer.from('P]^_k!X'));
const PRINTER_OFF = Buffer.from('\x1b[4i');

enum Byte {
  Bel = 0x07,
  Can = 0x18,
  Sub = 0x1a,
  Esc = 0x1b,
  Colon = 0x3a,
  Semicolon = 0x3b,
  Csi = 0x5b,
  Backslash = 0x5c,
  Osc = 0x5d,
  Del = 0x7f,
  St = 0x9c,
}

export class Parser {
  private state = State.Ground;
  private id = 0;
  private readonly params = new Params();
  private packed = 0;
  private missing = 0;
  private string: number[] = [];
  private printerOffMatched = 0;

  constructor(
    private readonly target: ParserTarget,
    private readonly options: Readonly<EmulatorOptions>,
  ) {}

  /** As `info` shows it; empty between sequences. */
  get stateName(): string {
    return STATE_NAMES[this.state]!;
  }

  reset(): void {
    if (this.state === State.Printer) this.target.print(undefined);
    this.state = State.Ground;
  }

  startPrinter(): void {
    this.state = State.Printer;
    this.printerOffMatched = 0;
  }

  write(bytes: Uint8Array): void {
    const end = bytes.length;
    for (let at = 0; at < end; ) {
      if (this.state === State.Ground) at = this.ground(bytes, at, end);
      else if (this.state === State.Csi) at = this.csi(bytes, at, end);
      else if (this.state === State.Escape) this.escape(bytes[at++]!);
      else if (this.state === State.Printer) at = this.printer(bytes, at, end);
      else if (this.state === State.Multibyte ? this.continueCharacter(bytes[at]!) : this.continueString(bytes[at]!))
        at++;
    }
  }

  private ground(bytes: Uint8Array, start: number, end: number): number {
    const { target } = this;
    let at = start;
    while (at < end && this.state === State.Ground) {
      const byte = bytes[at]!;
      if (byte < 0x20) {
        at++;
        if (byte === Byte.Esc) this.enter(State.Escape);
        else target.control(byte);
      } else if (byte < Byte.Del) at = target.text(bytes, at, end);
      else if (byte === Byte.Del) at++;
      else if (this.options.encoding === UTF8 && at + 3 < end) at = this.wholeUtf8(bytes, at);
      else this.startCharacter(bytes[at++]!);
    }
    return at;
  }

  /** The common two- and three-byte characters, when all their bytes are at hand. */
  private wholeUtf8(bytes: Uint8Array, at: number): number {
    const lead = bytes[at]!;
    const second = bytes[at + 1]! ^ 0x80;
    const third = bytes[at + 2]! ^ 0x80;
    if (lead > 0xc2 && lead < 0xe0 && second < 0x40) {
      this.target.character(((lead & 0x1f) << 6) | second);
      return at + 2;
    }
    if (lead > 0xe0 && lead < 0xf0 && lead !== 0xed && (second | third) < 0x40) {
      this.target.character(((lead & 0x0f) << 12) | (second << 6) | third);
      return at + 3;
    }
    this.startCharacter(lead);
    return at + 1;
  }

  private startCharacter(lead: number): void {
    const { encoding, c1, gr } = this.options;
    if (lead < 0xa0 && encoding.hasC1) {
      if (!c1) return;
      this.enter(State.Escape);
      this.escape(lead - 0x40);
    } else if (gr && encoding.hasC1) {
      this.target.rightHalf(lead);
    } else {
      this.packed = lead;
      this.missing = encoding.length(lead) - 1;
      if (this.missing > 0) this.state = State.Multibyte;
      else this.finishCharacter();
    }
  }

  /** False if the byte is no part of the character, and must be read again. */
  private continueCharacter(byte: number): boolean {
    const belongs = this.options.encoding === UTF8 ? (byte & 0xc0) === 0x80 : byte >= 0x40;
    if (!belongs) {
      this.state = State.Ground;
      this.target.character(REPLACEMENT);
      return false;
    }
    this.packed = this.packed * 256 + byte;
    if (--this.missing === 0) this.finishCharacter();
    return true;
  }

  private finishCharacter(): void {
    const { encoding } = this.options;
    const code = encoding === UTF8 ? decodeUtf8(this.packed) : encoding.decode(this.packed);
    this.state = State.Ground;
    if (code >= 0xa0) this.target.character(code);
  }

  private enter(state: State): void {
    this.state = state;
    this.id = 0;
  }

  /** Controls act in the middle of a sequence without ending it, but for those that cancel it. */
  private interrupt(byte: number): void {
    if (byte === Byte.Esc) this.enter(State.Escape);
    else if (byte === Byte.Can || byte === Byte.Sub || byte > Byte.Del) this.state = State.Ground;
    else if (byte !== Byte.Del) this.target.control(byte);
  }

  private collect(byte: number): void {
    this.id = this.id > 0xff ? IGNORED_ID : (this.id << 8) | byte;
  }

  private escape(byte: number): void {
    if (byte === Byte.Csi && this.id === 0) {
      this.state = State.Csi;
      this.params.length = this.params.subparameters = this.params.values[0] = 0;
    } else if (byte < 0x20 || byte >= Byte.Del) {
      this.interrupt(byte);
    } else if (this.id === 0 && STRING_INTRODUCERS.has(byte)) {
      this.state = State.String;
      this.id = byte;
      this.string = [];
    } else if (byte < 0x30) {
      this.collect(byte);
    } else {
      this.state = State.Ground;
      this.target.escape((this.id << 8) | byte);
    }
  }

  /** While a sequence is being read, `params.length` is the index of the value in progress. */
  private csi(bytes: Uint8Array, start: number, end: number): number {
    const { params } = this;
    const { values } = params;
    for (let at = start; at < end; ) {
      const byte = bytes[at++]!;
      if (byte >= 0x30 && byte <= 0x39) {
        values[params.length] = Math.min(values[params.length]! * 10 + byte - 0x30, MAX_PARAM_VALUE);
      } else if (byte >= 0x40 && byte < Byte.Del) {
        params.length = Math.min(params.length + 1, MAX_PARAMS);
        this.state = State.Ground;
        this.target.csi((this.id << 8) | byte, params);
        return at;
      } else if (byte === Byte.Semicolon || byte === Byte.Colon) {
        if (params.length < MAX_PARAMS) params.length++;
        values[params.length] = 0;
        if (byte === Byte.Colon && params.length < MAX_PARAMS) params.subparameters |= 1 << params.length;
      } else if (byte >= 0x20 && byte < 0x40) {
        this.collect(byte);
      } else {
        this.interrupt(byte);
        return at;
      }
    }
    return end;
  }

  /** False if the string was abandoned, and the byte must be read again. */
  private continueString(byte: number): boolean {
    const afterEscape = this.state === State.StringEscape;
    const { encoding, c1 } = this.options;
    const isTerminator = afterEscape
      ? byte === Byte.Backslash
      : (byte === Byte.Bel && this.id === Byte.Osc) || (byte === Byte.St && c1 && encoding.hasC1);
    if (isTerminator) {
      this.state = State.Ground;
      this.target.string(this.id, Uint8Array.from(this.string));
      return true;
    }
    // Only a device control string, which wraps sequences for the real terminal, may hold escapes and controls.
    const holdsControls = this.id === sequenceId('P');
    if (afterEscape && !holdsControls) {
      this.enter(State.Escape);
      return false;
    }
    const isEndOfLine = byte === 0x0a || byte === 0x0d;
    if (
      this.string.length >= MAX_STRING_BYTES ||
      byte === Byte.Can ||
      byte === Byte.Sub ||
      (isEndOfLine && !holdsControls)
    ) {
      this.state = State.Ground;
      return false;
    }
    if (afterEscape) this.string.push(Byte.Esc);
    if (byte !== Byte.Esc) this.string.push(byte);
    this.state = byte === Byte.Esc ? State.StringEscape : State.String;
    return true;
  }

  private printer(bytes: Uint8Array, start: number, end: number): number {
    if (this.printerOffMatched === 0 && bytes[start] !== Byte.Esc) {
      const escapeAt = bytes.indexOf(Byte.Esc, start);
      this.target.print(bytes.subarray(start, escapeAt < 0 ? end : escapeAt));
      return escapeAt < 0 ? end : escapeAt;
    }
    if (bytes[start] !== PRINTER_OFF[this.printerOffMatched]) {
      this.target.print(PRINTER_OFF.subarray(0, this.printerOffMatched));
      this.printerOffMatched = 0;
      return start;
    }
    if (++this.printerOffMatched === PRINTER_OFF.length) this.reset();
    return start + 1;
  }
}

/** Overlong forms, surrogates and stray bytes give the replacement character. */
function decodeUtf8(packed: number): number {
  const low = (packed & 0x3f) | ((packed >> 2) & 0xfc0);
  if (packed <= 0xff) return REPLACEMENT;
  if (packed <= 0xffff) return low & 0x7ff;
  const isTriple = packed <= 0xffffff;
  const code = isTriple ? low | ((packed >> 4) & 0xf000) : low | ((packed >> 4) & 0x3f000) | ((packed >> 6) & 0x1c0000);
  const isValid = isTriple ? code >= 0x800 && (code < 0xd800 || code > 0xdfff) : code >= 0x10000 && code <= 0x10ffff;
  return isValid ? code : REPLACEMENT;
}
