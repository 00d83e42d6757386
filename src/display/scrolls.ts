// Finds text that has moved up or down, by comparing the rows on the glass with the wanted ones. Working from content
// alone, it also catches a program that redraws where it could have scrolled.

import type { Row } from '../emulator/row.ts';
import { extent } from './glass.ts';

/** Rows `top` to `bottom` move up by `count`, or down if it is negative. */
export interface Scroll {
  top: number;
  bottom: number;
  count: number;
}

/** Roughly what it costs to bring the cursor to a row. */
const VISIT_COST = 3;
const MAX_DISTANCES = 4;

function hash(row: Row): number {
  let value = 0;
  for (let x = 0, end = extent(row); x < end; x++)
    value = (Math.imul(value, 31) + row.cells[x]! + row.colors[2 * x]! * 7) | 0;
  return value;
}

/** Estimates the bytes that turn `shown` into `wanted`. Without `shown`, the row starts blank. */
export function repaintCost(shown: Row | undefined, wanted: Row): number {
  const end = extent(wanted);
  if (!shown) return end === 0 ? 0 : end + VISIT_COST;
  let cost = extent(shown) > end ? VISIT_COST : 0;
  for (let x = 0; x < end; x++) if (!shown.sameCell(x, wanted)) cost++;
  return cost === 0 ? 0 : cost + VISIT_COST;
}

/** The scroll that saves the most, if any does. `costOf` is infinite for one that the terminal cannot do. */
export function findScroll(shown: Row[], wanted: Row[], costOf: (scroll: Scroll) => number): Scroll | undefined {
  const before = shown.map(hash);
  const after = wanted.map(hash);
  const gains = new Map<number, number>();
  for (const [y, value] of after.entries()) {
    if (value === 0 || value === before[y]) continue;
    for (let from = before.indexOf(value); from >= 0; from = before.indexOf(value, from + 1)) {
      gains.set(from - y, (gains.get(from - y) ?? 0) + wanted[y]!.used);
    }
  }

  let best: Scroll | undefined;
  let bestSaving = 0;
  for (const [count] of [...gains].sort((a, b) => b[1] - a[1]).slice(0, MAX_DISTANCES)) {
    for (const scroll of candidates(before, after, count)) {
      const saving = savingOf(scroll, shown, wanted) - costOf(scroll);
      if (saving > bestSaving) [best, bestSaving] = [scroll, saving];
    }
  }
  return best;
}

/** The span of the rows that moved by `count`, and that span stretched to the edges, where scrolling is cheaper. */
function candidates(before: number[], after: number[], count: number): Scroll[] {
  const moved = (value: number, y: number) => value === before[y + count] && value !== before[y];
  const top = after.findIndex(moved) + Math.min(count, 0);
  const bottom = after.findLastIndex(moved) + Math.max(count, 0);
  const last = after.length - 1;
  const bottoms = new Set([last, last - 1, bottom + 1, bottom].filter((y) => y >= bottom && y <= last));
  return [...new Set([0, top])].flatMap((top) => [...bottoms].map((bottom) => ({ top, bottom, count })));
}

function savingOf({ top, bottom, count }: Scroll, shown: Row[], wanted: Row[]): number {
  let saving = 0;
  for (let y = top; y <= bottom; y++) {
    const arriving = y + count >= top && y + count <= bottom ? shown[y + count] : undefined;
    saving += repaintCost(shown[y], wanted[y]!) - repaintCost(arriving, wanted[y]!);
  }
  return saving;
}
