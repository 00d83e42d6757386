// The stack language of parameterised strings, from terminfo(5).

const TOKEN =
  /%(?:(?::([-+ #]*)|([ #]*))(0?)(\d{0,3})(?:\.(\d{1,3}))?([doxXs])|p[1-9]|[Pg][a-zA-Z]|'.'|\{\d+\}|.)|[^%]+/gs;

const BINARY: Record<string, ((a: number, b: number) => number | boolean) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => Math.imul(a, b),
  '/': (a, b) => (b ? a / b : 0),
  m: (a, b) => (b ? a % b : 0),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '=': (a, b) => a === b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  A: (a, b) => a !== 0 && b !== 0,
  O: (a, b) => a !== 0 || b !== 0,
};

/** Fills in a capability's parameters. Delays such as `$<5>` stay in the result. */
export function expand(template: string, ...parameters: number[]): string {
  if (!template.includes('%')) return template;
  const tokens = [...template.matchAll(TOKEN)];
  const variables = new Map<string, number>();
  // A string without %p is in termcap's manner, and finds its parameters on the stack.
  const isImplicit = !template.includes('%p');
  let stack = isImplicit ? parameters.toReversed() : [];
  const pop = () => stack.pop() ?? 0;
  let output = '';

  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i]!;
    const text = token[0];
    const operator = text[1] ?? '';
    const binary = BINARY[operator];
    if (text[0] !== '%') output += text;
    else if (token[6]) output += format(pop(), token);
    else if (operator === '%') output += '%';
    // A C string cannot hold NUL, so terminals are sent 0x80 in its place.
    else if (operator === 'c') output += String.fromCharCode(pop() & 0xff || 0x80);
    else if (operator === 'p') stack.push(parameters[Number(text[2]) - 1] ?? 0);
    else if (operator === 'P') variables.set(text[2]!, pop());
    else if (operator === 'g') stack.push(variables.get(text[2]!) ?? 0);
    else if (operator === "'") stack.push(text.charCodeAt(2) || 0);
    else if (operator === '{') stack.push(Number(text.slice(2, -1)) | 0);
    else if (operator === '!') stack.push(Number(pop() === 0));
    else if (operator === '~') stack.push(~pop());
    else if (operator === 'i') {
      for (const index of [0, 1]) parameters[index] = (parameters[index] ?? 0) + 1;
      if (isImplicit) stack = parameters.toReversed();
    } else if (operator === 'e' || (operator === 't' && pop() === 0)) i = endOfBranch(tokens, i, operator === 't');
    else if (binary) {
      const right = pop();
      stack.push(Number(binary(pop(), right)) | 0);
    }
  }
  return output;
}

function endOfBranch(tokens: RegExpMatchArray[], start: number, stopAtElse: boolean): number {
  let depth = 0;
  for (let i = start + 1; i < tokens.length; i++) {
    const text = tokens[i]![0];
    if (text === '%?') depth++;
    else if (depth === 0 && (text === '%;' || (text === '%e' && stopAtElse))) return i;
    else if (text === '%;') depth--;
  }
  return tokens.length;
}

function format(
  value: number,
  [, colonFlags, plainFlags, zero, width, precision, conversion]: RegExpMatchArray,
): string {
  const flags = colonFlags ?? plainFlags ?? '';
  const radix = conversion === 'o' ? 8 : conversion === 'x' || conversion === 'X' ? 16 : 10;
  const sign = radix !== 10 ? '' : value < 0 ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
  const prefix = sign + (flags.includes('#') && value !== 0 && radix !== 10 ? (radix === 8 ? '0' : '0x') : '');
  const fillsWithZeros = zero && precision === undefined && !flags.includes('-');
  const digits = (radix === 10 ? Math.abs(value) : value >>> 0)
    .toString(radix)
    .padStart(fillsWithZeros ? Number(width) - prefix.length : Number(precision ?? 0), '0');
  const text = conversion === 'X' ? (prefix + digits).toUpperCase() : prefix + digits;
  return flags.includes('-') ? text.padEnd(Number(width)) : text.padStart(Number(width));
}
