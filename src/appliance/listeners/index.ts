// Listeners offer a port to telnet, RFC 2217 and raw TCP clients.

export { type Listener, startListener } from './listener.ts';
export { LISTEN_USAGE, type ListenerSpec, parseAddress, parseListener } from './spec.ts';
