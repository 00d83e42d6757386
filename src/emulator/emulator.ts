// A virtual VT100 with Screen's extensions: bytes go in, and `screen` holds the picture.

import type { EmulatorHost, EmulatorOptions } from './options.ts';
import { type Params, Parser, type ParserTarget } from './parser.ts';
import { Screen } from './screen.ts';
import { CONTROL_SEQUENCES, ESCAPES, type Machine } from './sequences.ts';
import { selectGraphicRendition } from './sgr.ts';
import { decodeBytes } from './text-decoder.ts';

/** Above any real terminal, and small enough that a window of that size stays quick. */
export const MAX_COLS = 1024;
export const MAX_ROWS = 512;

enum Control {
  Bell = 0x07,
  Backspace = 0x08,
  Tab = 0x09,
  LineFeed = 0x0a,
  VerticalTab = 0x0b,
  FormFeed = 0x0c,
  Return = 0x0d,
  ShiftOut = 0x0e,
  ShiftIn = 0x0f,
}

const SGR = 0x6d;
const DESIGNATE_G0 = 0x28;

export class Emulator implements Machine, ParserTarget {
  readonly screen: Screen;
  readonly parser: Parser;

  constructor(
    size: { cols: number; rows: number },
    scrollback: number,
    private readonly options: Readonly<EmulatorOptions>,
    readonly host: EmulatorHost,
  ) {
    this.screen = new Screen(clamp(size.cols, MAX_COLS), clamp(size.rows, MAX_ROWS), scrollback, options);
    this.parser = new Parser(this, options);
  }

  write(bytes: Uint8Array): void {
    this.parser.write(bytes);
  }

  resize(size: { cols: number; rows: number }): void {
    this.screen.resize(clamp(size.cols, MAX_COLS), clamp(size.rows, MAX_ROWS));
  }

  /** Moves the text to the scrollback, and the cursor home. */
  clear(): void {
    this.screen.clear();
    this.screen.address(0, 0);
  }

  /** Recovers from any state that output can cause, and keeps the text. */
  reset(): void {
    this.parser.reset();
    this.screen.reset();
  }

  text(bytes: Uint8Array, start: number, end: number): number {
    const { screen } = this;
    if (screen.charsets.isAscii && !screen.modes.insert) return screen.printAscii(bytes, start, end);
    screen.print(screen.charsets.translateLeft(bytes[start]!));
    return start + 1;
  }

  character(code: number): void {
    this.screen.print(code);
  }

  rightHalf(byte: number): void {
    if (byte !== 0xff) this.screen.print(this.screen.charsets.translateRight(byte));
  }

  control(byte: number): void {
    const { screen } = this;
    if (byte === Control.Return) screen.carriageReturn();
    else if (byte === Control.LineFeed || byte === Control.VerticalTab || byte === Control.FormFeed) screen.lineFeed();
    else if (byte === Control.Backspace) screen.backspace();
    else if (byte === Control.Tab) screen.tab(1);
    else if (byte === Control.Bell) this.host.bell(false);
    else if (byte === Control.ShiftOut) screen.charsets.shiftLeft(1);
    else if (byte === Control.ShiftIn) screen.charsets.shiftLeft(0);
  }

  escape(id: number): void {
    const slot = (id >> 8) - DESIGNATE_G0;
    if (slot >= 0 && slot <= 3) this.screen.charsets.designate(slot, String.fromCharCode(id & 0xff));
    else ESCAPES.get(id)?.(this);
  }

  csi(id: number, params: Params): void {
    if (id === SGR) selectGraphicRendition(this.screen.pen, params, this.options.italics);
    else CONTROL_SEQUENCES.get(id)?.(this, params);
  }

  string(introducer: number, bytes: Uint8Array): void {
    const { host } = this;
    const kind = String.fromCharCode(introducer);
    const text = decodeBytes(bytes, this.options.encoding);
    if (kind === 'P') host.deviceControl(bytes);
    else if (kind === 'k') host.title(text);
    else if (kind === '_') host.hardstatus(text);
    else if (kind === '^' || kind === '!') host.message(text, kind === '!');
    else if (kind === ']' && /^[012];/.test(text)) host.hardstatus(text.slice(2));
    else if (kind === ']' && text.startsWith('83;')) host.command(text.slice(3));
  }

  print(bytes: Uint8Array | undefined): void {
    this.host.print(bytes);
  }
}

function clamp(value: number, max: number): number {
  return Math.max(1, Math.min(value, max));
}
