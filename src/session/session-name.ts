// A session's name is also the name of its socket.

import { UserError } from '../os/errors.ts';

/** With the pid before it, this still fits a socket's address. */
const MAX_NAME_BYTES = 80;

export function checkSessionName(name: string): string {
  if (name === '' || /[/\x00-\x1f\x7f-\x9f\udc80-\udcff]/u.test(name))
    throw new UserError('a session name cannot be empty, or hold a slash or a control');
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw new UserError(`a session name can have ${MAX_NAME_BYTES} bytes at most`);
  return name;
}
