import { Row } from '../../emulator/row.ts';
import type { Screen } from '../../emulator/screen.ts';

/** For `history`: the rest of the last earlier line that starts with what is left of the cursor. */
export function findEarlierCommand({ grid, row, x, y }: Screen): string | undefined {
  const start = row.text(0, x);
  const scratch = new Row(grid.width);
  for (let index = grid.history.length + y - 1; index >= 0; index--) {
    const line = grid.line(index, scratch);
    if (line.textEnd() > x && line.text(0, x) === start) return line.text(x);
  }
  return undefined;
}
