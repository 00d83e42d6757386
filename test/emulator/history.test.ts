import { expect, test } from 'vitest';
import { Row } from '../../src/emulator/row.ts';
import { TestEmulator } from './harness.ts';

const line = (number) => String(number).padEnd(80, '.');

/** An 80 by 24 window that has scrolled `count` full lines away. */
function scrolled(count, scrollback) {
  const output = Array.from({ length: count + 23 }, (_, i) => `${line(i)}\r\n`).join('');
  return new TestEmulator({ cols: 80, rows: 24, scrollback }).feed(output, 4095);
}

test('the scrollback takes no memory until a row scrolls off', () => {
  expect(scrolled(0, 100_000).screen.grid.history.byteLength).toBeLessThan(8);
});

test('10,000 full lines take under 1.5 MB, however many have passed through', () => {
  const { history } = scrolled(35_000, 10_000).screen.grid;
  expect([history.length, history.origin]).toEqual([10_000, 25_000]);
  expect(history.read(0, new Row(80)).text()).toBe(line(25_000));
  expect(history.byteLength).toBeLessThan(1_500_000);
});

test('a lower limit keeps the newest rows and gives memory back, even in the middle of a flood', () => {
  const emulator = scrolled(5000, 10_000);
  const { grid } = emulator.screen;
  expect(grid.isFolded).toBe(true);
  grid.history.limit = 2;
  expect(grid.history.byteLength).toBeLessThan(10_000);
  expect(emulator.allLines).toEqual([...Array.from({ length: 25 }, (_, i) => line(4998 + i)), '']);
});

test('a clone is not changed by later output', () => {
  const emulator = scrolled(300, 100);
  const clone = emulator.screen.grid.history.clone();
  emulator.feed('later\r\n'.repeat(5000));
  const lines = Array.from({ length: clone.length }, (_, i) => clone.read(i, new Row(80)).text());
  expect(lines).toEqual(Array.from({ length: 100 }, (_, i) => line(200 + i)));
});
