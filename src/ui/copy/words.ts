// Motion by words, and to a character in the line.

import type { Point } from '../../emulator/grid.ts';
import type { Page } from './page.ts';

/** Paths are cut at slashes, but a host name, an address or an option stays one word. */
const WORD_CHARACTER = /[\p{L}\p{N}_.@:%!+-]/u;

export class Words {
  /** With `big`, only blanks divide words. */
  constructor(
    private readonly page: Page,
    private readonly big: boolean,
  ) {}

  /** The next cell, going in `direction`, at which a word has that `side`. With none, the cursor stays. */
  next(from: Point, direction: 1 | -1, side: 'start' | 'end'): Point {
    for (let at = this.page.step(from, direction); at; at = this.page.step(at, direction)) {
      if (this.isEdge(at, side)) return at;
    }
    return from;
  }

  isEdge(at: Point, side: 'start' | 'end'): boolean {
    const kind = this.kindAt(at);
    if (kind === 'blank') return false;
    const neighbour = this.page.step(at, side === 'start' ? -1 : 1);
    return neighbour?.y !== at.y || this.kindAt(neighbour) !== kind;
  }

  private kindAt(at: Point): 'blank' | 'word' | 'other' {
    const character = this.page.characterAt(at);
    return character === ' ' ? 'blank' : this.big || WORD_CHARACTER.test(character) ? 'word' : 'other';
  }
}

export interface CharacterSearch {
  character: string;
  direction: 1 | -1;
  /** Stops one cell short, as `t` and `T` do. */
  short: boolean;
}

export function findInLine(
  page: Page,
  from: Point,
  { character, direction, short }: CharacterSearch,
  count: number,
): Point {
  let left = count;
  for (let x = from.x + direction; x >= 0 && x < page.width; x += direction) {
    if (page.line(from.y).charAt(x) === character && --left === 0) return { x: short ? x - direction : x, y: from.y };
  }
  return from;
}
