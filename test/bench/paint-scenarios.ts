// What programs do to an 80x24 screen, for counting the bytes that a multiplexer sends to the terminal.
//
// `windows` holds what each window shows before the count starts. A step is output for the first window, or a window's
// number to switch to. `limit` is the most that ttyplex may send, as a multiple of GNU Screen's bytes.

const WORDS = 'link up down eth0 carrier lost request from accepted session opened closed for timeout retry'.split(' ');
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const at = (row, column = 1) => `\x1b[${row};${column}H`;
const CLEAR = '\x1b[H\x1b[J';

/** Line `number` of an endless text, between `shortest` and `longest` characters long. */
export function textLine(number, shortest = 30, longest = 78) {
  const random = (salt) => Math.imul((number + 1) * 40503 + salt * salt * 7919, 0x9e3779b1) >>> 12;
  const text = `${number} ${times(30, (index) => WORDS[random(index + 1) % WORDS.length]).join(' ')}`;
  return text.slice(0, shortest + (random(0) % (longest - shortest + 1))).trimEnd();
}

const page = (first, rows, ...lengths) => CLEAR + times(rows, (y) => textLine(first + y, ...lengths)).join('\r\n');

/** As vim does it: a region without the status row, the new line, and the ruler. */
function editorScroll(top, isForward) {
  const scroll = isForward ? `${at(23)}\n` : `${at(1)}\x1b[L`;
  const [row, line] = isForward ? [23, top + 22] : [1, top];
  return `\x1b[1;23r${scroll}\x1b[1;24r${at(row)}${textLine(line)}${at(24, 63)}${line},1${at(row)}`;
}

function dashboard(tick) {
  const rows = times(23, (y) => `${textLine(y, 60, 60).padEnd(62)}${y % 8 === 0 ? 1000 + tick * (y + 7) : 1000 + y}`);
  return `${CLEAR}up 12:00:${10 + tick}\r\n${rows.join('\r\n')}`;
}

export const SCENARIOS = [
  {
    name: 'a scrolling log',
    limit: 1.05,
    windows: [`${page(0, 23)}\r\n`],
    steps: times(40, (line) => `${textLine(23 + line, 30, 110)}\r\n`),
  },
  {
    name: 'an editor scrolling a region both ways',
    limit: 1.05,
    windows: [`${page(100, 23)}${at(24)}notes.txt`],
    steps: [...times(15, (n) => editorScroll(101 + n, true)), ...times(15, (n) => editorScroll(114 - n, false))],
  },
  {
    name: 'a window switch without pages',
    limit: 1.05,
    windows: [page(0, 24), page(500, 24)],
    steps: [1, 0, 1, 0],
  },
  {
    name: 'a full redraw that changes a few cells',
    limit: 0.1,
    windows: [dashboard(0)],
    steps: times(10, (tick) => dashboard(tick + 1)),
  },
];
