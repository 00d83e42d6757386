// The vocabulary of RFC 2217, and how it maps to line settings. Shared by //rfc2217 lines and by listeners.

import type { ModemLines, UartErrors } from '../line.ts';
import { type DataBits, type LineSettings, PARITIES, type Parity, parityOf } from '../settings.ts';

/** A client's codes. The server answers each with the same code plus `REPLY`. */
export const Code = {
  Signature: 0,
  Baud: 1,
  DataSize: 2,
  Parity: 3,
  StopSize: 4,
  Control: 5,
  LineState: 6,
  ModemState: 7,
  Suspend: 8,
  Resume: 9,
  LineStateMask: 10,
  ModemStateMask: 11,
  Purge: 12,
} as const;

export const REPLY = 100;
/** In place of a setting's value, asks what it is. */
const QUERY = 0;

/** The values of `Code.Control`, by what they control. */
const FLOW = { query: 0, none: 1, software: 2, hardware: 3, dcd: 17, dsr: 19 } as const;
const INBOUND_FLOW = { query: 13, none: 14, software: 15, hardware: 16, dtr: 18 } as const;
export const SIGNALS = {
  break: { query: 4, on: 5, off: 6 },
  dtr: { query: 7, on: 8, off: 9 },
  rts: { query: 10, on: 11, off: 12 },
} as const;
export type Signal = keyof typeof SIGNALS;

/** Bits of `Code.Purge`, named from the server's side. */
export const Purge = { FromDevice: 1, ToDevice: 2 } as const;
/** Bits of `Code.ModemState`. The bit four places lower says that the line has changed. */
export const MODEM_BITS = { cd: 0x80, ri: 0x40, dsr: 0x20, cts: 0x10 } as const;
/** Bits of `Code.LineState`. */
const ERROR_BITS = { break: 0x10, frame: 0x08, parity: 0x04, overrun: 0x02 } as const;
export const ERROR_NAMES = Object.keys(ERROR_BITS) as (keyof UartErrors)[];

export interface ComPortMessage {
  code: number;
  value: number;
}

/** Undefined for a payload too short for its code. A signature's text is not kept: its value is its length. */
export function decodeComPort(payload: Uint8Array): ComPortMessage | undefined {
  const [code] = payload;
  if (code === undefined) return undefined;
  if (code % REPLY === Code.Signature) return { code, value: payload.length - 1 };
  const size = valueSize(code);
  if (payload.length > size && size > 0) return { code, value: Buffer.from(payload).readUIntBE(1, size) };
  // A state without a value is a poll.
  return size === 0 || code === Code.ModemState || code === Code.LineState ? { code, value: 0 } : undefined;
}

export function encodeComPort({ code, value }: ComPortMessage): Buffer {
  const size = valueSize(code);
  const payload = Buffer.alloc(1 + size, code);
  if (size > 0) payload.writeUIntBE(value, 1, size);
  return payload;
}

function valueSize(code: number): number {
  const request = code % REPLY;
  if (request === Code.Suspend || request === Code.Resume) return 0;
  return request === Code.Baud ? 4 : 1;
}

/** One of the things that a client can set, and the line settings that it stands for. */
export interface Parameter {
  readonly code: number;
  readonly query: number;
  valueIn(settings: LineSettings): number;
  /** Undefined for a value that has no meaning, or that no port here can take. */
  settingsFor(value: number): Partial<LineSettings> | undefined;
}

const PARITY_ORDER: readonly Parity[] = ['N', 'O', 'E', 'M', 'S'];
const StopSize = { One: 1, Two: 2 } as const;

const FRAMING: readonly Parameter[] = [
  {
    code: Code.Baud,
    query: QUERY,
    valueIn: ({ baud }) => baud,
    settingsFor: (baud) => (baud > 0 ? { baud } : undefined),
  },
  {
    code: Code.DataSize,
    query: QUERY,
    valueIn: ({ bits }) => bits,
    settingsFor: (bits) => (bits >= 5 && bits <= 8 ? { bits: bits as DataBits } : undefined),
  },
  {
    code: Code.Parity,
    query: QUERY,
    valueIn: (settings) => PARITY_ORDER.indexOf(parityOf(settings)) + 1,
    settingsFor(value) {
      const parity = PARITY_ORDER[value - 1];
      return parity && PARITIES[parity];
    },
  },
  {
    code: Code.StopSize,
    query: QUERY,
    valueIn: ({ cstopb }) => (cstopb ? StopSize.Two : StopSize.One),
    settingsFor: (value) =>
      value === StopSize.One || value === StopSize.Two ? { cstopb: value === StopSize.Two } : undefined,
  },
];

/** Sets both directions, and reports the one towards the device. */
const FLOW_PARAMETER: Parameter = {
  code: Code.Control,
  query: FLOW.query,
  valueIn({ crtscts, ixon }) {
    if (crtscts) return FLOW.hardware;
    return ixon ? FLOW.software : FLOW.none;
  },
  settingsFor(value) {
    if (value < FLOW.none || value > FLOW.hardware) return undefined;
    return { crtscts: value === FLOW.hardware, ixon: value === FLOW.software, ixoff: value === FLOW.software };
  },
};

/** Hardware flow control has one switch for both directions, so only XON/XOFF can be chosen here. */
export const INBOUND_FLOW_PARAMETER: Parameter = {
  code: Code.Control,
  query: INBOUND_FLOW.query,
  valueIn({ crtscts, ixoff }) {
    if (ixoff) return INBOUND_FLOW.software;
    return crtscts ? INBOUND_FLOW.hardware : INBOUND_FLOW.none;
  },
  settingsFor(value) {
    if (value !== INBOUND_FLOW.none && value !== INBOUND_FLOW.software) return undefined;
    return { ixoff: value === INBOUND_FLOW.software };
  },
};

/** The parameters that every server has. */
export const BASIC_PARAMETERS: readonly Parameter[] = [...FRAMING, FLOW_PARAMETER];

const isAmong = (values: Record<string, number>, value: number) => Object.values(values).includes(value);

export function parameterOf({ code, value }: ComPortMessage): Parameter | undefined {
  if (code !== Code.Control) return FRAMING.find((parameter) => parameter.code === code);
  if (isAmong(FLOW, value)) return FLOW_PARAMETER;
  return isAmong(INBOUND_FLOW, value) ? INBOUND_FLOW_PARAMETER : undefined;
}

export function signalOf({ code, value }: ComPortMessage): Signal | undefined {
  if (code !== Code.Control) return undefined;
  return (Object.keys(SIGNALS) as Signal[]).find((signal) => isAmong(SIGNALS[signal], value));
}

export function encodeModemState(lines: ModemLines): number {
  const names = Object.keys(MODEM_BITS) as (keyof typeof MODEM_BITS)[];
  return names.reduce((state, name) => (lines[name] ? state | MODEM_BITS[name] : state), 0);
}

export function decodeModemState(state: number): Omit<ModemLines, 'dtr' | 'rts'> {
  const has = (bit: number) => (state & bit) !== 0;
  return { cd: has(MODEM_BITS.cd), ri: has(MODEM_BITS.ri), dsr: has(MODEM_BITS.dsr), cts: has(MODEM_BITS.cts) };
}

export function encodeLineState(errors: readonly (keyof UartErrors)[]): number {
  return errors.reduce((state, name) => state | ERROR_BITS[name], 0);
}

export function decodeLineState(state: number): (keyof UartErrors)[] {
  return ERROR_NAMES.filter((name) => state & ERROR_BITS[name]);
}
