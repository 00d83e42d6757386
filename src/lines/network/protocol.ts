// The numbers of telnet (RFC 854), and what a peer can say with them.

export const IAC = 255;
export const TELNET_PORT = 23;

export const Command = {
  Break: 243,
  InterruptProcess: 244,
  AreYouThere: 246,
  EraseCharacter: 247,
  EraseLine: 248,
} as const;

export const Option = {
  /** RFC 856 */
  Binary: 0,
  /** RFC 857 */
  Echo: 1,
  /** RFC 858. In practice it means character mode. */
  SuppressGoAhead: 3,
  /** RFC 1091 */
  TerminalType: 24,
  /** RFC 1073 */
  WindowSize: 31,
  /** RFC 1372 */
  FlowControl: 33,
  /** RFC 2217 */
  ComPort: 44,
} as const;

export const VERBS = ['will', 'wont', 'do', 'dont'] as const;
export type Verb = (typeof VERBS)[number];

export type Message =
  | { type: 'data'; bytes: Uint8Array }
  | { type: 'command'; command: number }
  | { type: 'negotiation'; verb: Verb; option: number }
  | { type: 'subnegotiation'; option: number; payload: Uint8Array };
