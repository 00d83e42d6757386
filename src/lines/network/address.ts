// Hosts and TCP ports, as people write them.

import { isIPv6 } from 'node:net';
import { UserError } from '../../os/errors.ts';

export interface Address {
  host: string;
  port: number;
}

const MAX_PORT = 65_535;

export function parsePort(word: string): number {
  const port = /^\d+$/.test(word) ? Number(word) : 0;
  if (port < 1 || port > MAX_PORT) throw new UserError(`'${word}' is not a TCP port (1 to ${MAX_PORT})`);
  return port;
}

/** An IPv6 address may stand in brackets. */
export function parseHost(word: string): string {
  const host = /^\[(.*)\]$/.exec(word)?.[1] ?? word;
  if (isIPv6(host) || /^[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u.test(host)) return host;
  const advice = /:\d+$/.test(word) ? '; put a space before the port' : '';
  throw new UserError(`'${word}' is not a host name or address${advice}`);
}

export function describeAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
