// Attributes and colours: which of them a terminal can show, and the bytes that change from one style to another.

import { Attr, COLOR_VALUE_MASK, DEFAULT_COLOR, RGB, type Style } from '../emulator/cell.ts';
import type { Capabilities } from '../terminfo/capabilities.ts';
import { chain, cheapest } from './motion.ts';
import { reduceColor } from './palette.ts';

/** The first seven are in the order of the parameters of `sgr`. */
const ATTRIBUTES: [Attr, string][] = [
  [Attr.Standout, 'smso'],
  [Attr.Underline, 'smul'],
  [Attr.Reverse, 'rev'],
  [Attr.Blink, 'blink'],
  [Attr.Dim, 'dim'],
  [Attr.Bold, 'bold'],
  [Attr.Invisible, 'invis'],
  [Attr.Italic, 'sitm'],
  [Attr.Strike, 'smxx'],
];
const SGR_ATTRIBUTES = ATTRIBUTES.slice(0, 7).map(([attr]) => attr);

/** A style, and whether the line-drawing set is selected. */
export interface Pen extends Style {
  drawing: boolean;
}

export class Renditions {
  readonly colors: number;
  private readonly supported: number;

  constructor(
    private readonly caps: Capabilities,
    trueColor: boolean,
  ) {
    const canReset = caps.has('sgr0') || caps.has('sgr');
    const takesNoCell = (caps.number('xmc') ?? 0) === 0;
    const isUsable = canReset && takesNoCell;
    this.supported = isUsable ? ATTRIBUTES.reduce((mask, [attr, name]) => (caps.has(name) ? mask | attr : mask), 0) : 0;
    const listed = isUsable && caps.has('setaf') && caps.has('setab') ? (caps.number('colors') ?? 0) : 0;
    this.colors = trueColor && listed >= 256 ? COLOR_VALUE_MASK + 1 : listed;
  }

  /** The nearest style that the terminal can show. */
  degrade({ attrs, fg, bg }: Style): Style {
    let shown = attrs & this.supported;
    if (attrs & (Attr.Standout | Attr.Reverse) & ~this.supported)
      shown |= this.supported & Attr.Reverse || this.supported & Attr.Standout;
    return { attrs: shown, fg: reduceColor(fg, this.colors), bg: reduceColor(bg, this.colors) };
  }

  change(from: Pen, to: Pen): string {
    return cheapest(this.byAdding(from, to), this.byResetting(from, to)) ?? '';
  }

  /** Where one sequence sets all attributes at once, as on a Wyse, adding one would drop the others. */
  private byAdding(from: Pen, to: Pen): string | undefined {
    const { caps } = this;
    const keepsAttributes =
      from.attrs === to.attrs || (from.attrs === 0 && this.isSingle(to.attrs)) || this.accumulates;
    const losesColor = (from.fg !== to.fg && to.fg === DEFAULT_COLOR) || (from.bg !== to.bg && to.bg === DEFAULT_COLOR);
    if (from.attrs & ~to.attrs || !keepsAttributes || losesColor) return undefined;
    return chain(
      ...ATTRIBUTES.map(([attr, name]) => (to.attrs & ~from.attrs & attr ? caps.get(name) : '')),
      from.fg === to.fg ? '' : this.color('setaf', 38, to.fg),
      from.bg === to.bg ? '' : this.color('setab', 48, to.bg),
      from.drawing === to.drawing ? '' : caps.get(to.drawing ? 'smacs' : 'rmacs'),
    );
  }

  private byResetting(from: Pen, to: Pen): string | undefined {
    const { caps } = this;
    const plain = { attrs: 0, fg: DEFAULT_COLOR, bg: DEFAULT_COLOR, drawing: false };
    const leaveDrawing = from.drawing ? caps.get('rmacs') : '';
    const dropColors = (from.fg || from.bg) && !this.accumulates ? (caps.get('op') ?? '') : '';
    const setBySgr = to.attrs & SGR_ATTRIBUTES.reduce((mask, attr) => mask | attr, 0);
    const sgr = caps.get('sgr', ...SGR_ATTRIBUTES.map((attr) => Number((to.attrs & attr) !== 0)), 0, 0);
    return cheapest(
      chain(leaveDrawing, dropColors, caps.get('sgr0'), this.byAdding(plain, to)),
      chain(leaveDrawing, dropColors, sgr, this.byAdding({ ...plain, attrs: setBySgr }, to)),
    );
  }

  private get accumulates(): boolean {
    return /\x1b\[0?(;10)?m/.test(this.caps.entry.strings.sgr0 ?? '');
  }

  private isSingle(attrs: number): boolean {
    return (attrs & (attrs - 1)) === 0;
  }

  private color(name: 'setaf' | 'setab', directCode: 38 | 48, color: number): string | undefined {
    const value = color & COLOR_VALUE_MASK;
    if (color & RGB) return `\x1b[${directCode};2;${value >> 16};${(value >> 8) & 0xff};${value & 0xff}m`;
    // A direct-colour entry reads any number above 7 as RGB.
    const isDirect = (this.caps.number('colors') ?? 0) > 256;
    return isDirect && value > 7 ? `\x1b[${directCode};5;${value}m` : this.caps.get(name, value);
  }
}
