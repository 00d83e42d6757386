// Checks of values that come from a client. A shape returns the value with its type, or says which field is wrong.

import { UserError } from '../os/errors.ts';

export type Shape<T> = (value: unknown, where: string) => T;

function shape<T>(expected: string, fits: (value: unknown) => boolean): Shape<T> {
  return (value, where) => {
    if (!fits(value)) throw new UserError(`malformed request: ${where} must be ${expected}`);
    return value as T;
  };
}

const object = shape<Record<string, unknown>>(
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);

export const flag = shape<boolean>('true or false', (value) => typeof value === 'boolean');

export function text(maxLength: number, form = /(?:)/): Shape<string> {
  return shape(
    `a well-formed text of at most ${maxLength} characters`,
    (value) => typeof value === 'string' && value.length <= maxLength && form.test(value),
  );
}

export function integer(min: number, max: number): Shape<number> {
  return shape(
    `a whole number from ${min} to ${max}`,
    (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  );
}

export function oneOf<const T extends string>(...choices: T[]): Shape<T> {
  return shape(`one of ${choices.join(', ')}`, (value) => choices.includes(value as T));
}

export function optional<T>(inner: Shape<T>): Shape<T | undefined> {
  return (value, where) => (value === undefined ? undefined : inner(value, where));
}

export function listOf<T>(item: Shape<T>, maxCount: number): Shape<T[]> {
  const list = shape<unknown[]>(
    `a list of at most ${maxCount} items`,
    (value) => Array.isArray(value) && value.length <= maxCount,
  );
  return (value, where) => list(value, where).map((element, index) => item(element, `${where}[${index}]`));
}

export function mapOf<T>(key: Shape<string>, item: Shape<T>, maxCount: number): Shape<Record<string, T>> {
  return (value, where) => {
    const map = object(value, where);
    const names = listOf(key, maxCount)(Object.keys(map), `the keys of ${where}`);
    return Object.fromEntries(names.map((name) => [name, item(map[name], `${where}.${name}`)]));
  };
}

/** Fields that are not named are dropped, so that a newer client may add some. */
export function fields<T>(shapes: { [Name in keyof T]-?: Shape<T[Name]> }): Shape<T> {
  return (value, where) => {
    const given = object(value, where);
    const checked = Object.entries<Shape<unknown>>(shapes).map(([name, inner]) => [
      name,
      inner(given[name], `${where}.${name}`),
    ]);
    return Object.fromEntries(checked) as T;
  };
}
