// Puts a display's frame together: windows and overlays in their regions, then captions, hardstatus and messages.

import type { Frame, Rect } from '../display/frame.ts';
import { Attr, PLAIN } from '../emulator/cell.ts';
import type { Point } from '../emulator/grid.ts';
import { Row } from '../emulator/row.ts';
import { printable } from '../os/text.ts';
import type { Display } from '../session/display.ts';
import type { Overlay } from '../session/overlay.ts';
import type { Region } from '../session/region.ts';
import type { Window } from '../session/window.ts';
import { formatText } from './status-string.ts';

const STANDOUT = { ...PLAIN, attrs: Attr.Standout };

export function compose(display: Display, frame: Frame): void {
  const whole = { x: 0, y: 0, ...frame.size };
  if (display.cover) {
    placeCursor(frame, drawOverlay(display.cover, frame, whole));
    return;
  }
  for (const region of display.regions) drawRegion(region, frame);
  const { session, window } = display;
  frame.subject = window;
  frame.mouse = display.mouseTracking;
  if (display.hardstatusPlace === 'statusLine')
    frame.status = printable(formatText(session.settings.hardstatusString, { session, window, display }));

  const lastRow = { ...whole, y: whole.rows - 1, rows: 1 };
  const message = display.messages.current;
  if (message !== undefined) {
    const end = frame.rows[lastRow.y]!.write(0, printable(message), STANDOUT);
    placeCursor(frame, { x: end, y: lastRow.y });
  } else if (display.prompt) {
    placeCursor(frame, drawOverlay(display.prompt, frame, lastRow));
  }
}

function drawRegion(region: Region, frame: Frame): void {
  const { overlay, window, area, display } = region;
  const cursor = overlay ? drawOverlay(overlay, frame, area) : window ? drawWindow(window, region, frame) : area;
  if (region !== display.focus) return;
  placeCursor(frame, cursor);
  if (overlay || !window) return;
  const { modes } = window.emulator.screen;
  frame.cursor.shape = !modes.cursorVisible ? 'hidden' : modes.cursorVeryVisible ? 'veryVisible' : 'normal';
  frame.bracketedPaste = modes.bracketedPaste;
  frame.reverseVideo = modes.reverseVideo;
}

/** Pans as little as keeps the cursor in view. */
function drawWindow(window: Window, { area, pan }: Region, frame: Frame): Point {
  const { grid, x, y } = window.emulator.screen;
  pan.x = Math.max(0, x - area.cols + 1, Math.min(pan.x, x, grid.width - area.cols));
  pan.y = Math.max(0, y - area.rows + 1, Math.min(pan.y, y, grid.height - area.rows));
  const cols = Math.min(area.cols, grid.width - pan.x);
  for (let row = 0; row < Math.min(area.rows, grid.height - pan.y); row++) {
    frame.rows[area.y + row]!.copyFrom(grid.rows[pan.y + row]!, area.x, pan.x, cols);
  }
  return { x: area.x + x - pan.x, y: area.y + y - pan.y };
}

function drawOverlay(overlay: Overlay, frame: Frame, area: Rect): Point | undefined {
  const rows = Array.from({ length: area.rows }, () => new Row(area.cols));
  const cursor = overlay.render(rows);
  for (const [y, row] of rows.entries()) frame.rows[area.y + y]!.copyFrom(row, area.x);
  return cursor && { x: area.x + cursor.x, y: area.y + cursor.y };
}

function placeCursor(frame: Frame, at: Point | undefined): void {
  frame.cursor.shape = at ? 'normal' : 'hidden';
  frame.cursor.x = Math.min(at?.x ?? 0, frame.size.cols - 1);
  frame.cursor.y = Math.min(at?.y ?? 0, frame.size.rows - 1);
}
