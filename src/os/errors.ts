import { getSystemErrorMap } from 'node:util';

/** A failure that is the user's to fix. Its message names the cause and is shown as it stands. */
export class UserError extends Error {}

/** The error of a failed system call, shaped like Node's own. */
export function systemError(negatedErrno: number): NodeJS.ErrnoException {
  const [code, text] = getSystemErrorMap().get(negatedErrno) ?? ['UNKNOWN', `error ${-negatedErrno}`];
  return Object.assign(new Error(text), { code, errno: negatedErrno });
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** An error in a few words: "no such file or directory" in place of Node's "ENOENT: no such file…, open 'x'". */
export function describeError(error: unknown): string {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  const known = errno === undefined ? undefined : getSystemErrorMap().get(errno);
  return known?.[1] ?? (error instanceof Error ? error.message : String(error));
}

/** For `.catch()`: reports a system error together with what was being done. */
export function failedTo(action: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof UserError
      ? error
      : new UserError(`cannot ${action}: ${describeError(error)}`, { cause: error });
  };
}
