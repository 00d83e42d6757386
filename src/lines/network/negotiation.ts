// Option negotiation by the Q method of RFC 1143. Nothing is sent unless an option's state changes, so no peer can
// keep an exchange going.

import type { Verb } from './protocol.ts';

/** Who performs the option: we, who say WILL and WONT about it, or the peer, to whom we say DO and DONT. */
export type Side = 'local' | 'remote';
export type OptionState = 'off' | 'on' | 'turningOn' | 'turningOff';
/** The options that each side may turn on. */
export type Supported = Record<Side, readonly number[]>;

export interface NegotiationEvents {
  send(verb: Verb, option: number): void;
  /** The peer has changed an option or answered a request. Any reply has been sent by now. */
  settled(side: Side, option: number, on: boolean): void;
}

interface Entry {
  state: OptionState;
  /** We changed our mind while a request was under way, and will ask for the opposite once it is answered. */
  reverse: boolean;
}

export class Negotiation {
  private readonly entries = { local: new Map<number, Entry>(), remote: new Map<number, Entry>() };

  constructor(
    private readonly supported: Supported,
    private readonly events: NegotiationEvents,
  ) {}

  state(side: Side, option: number): OptionState {
    return this.entry(side, option).state;
  }

  /** We stop as soon as we say so, but the peer goes on until it has answered. */
  isOn(side: Side, option: number): boolean {
    const state = this.state(side, option);
    return state === 'on' || (state === 'turningOff' && side === 'remote');
  }

  isPending(side: Side, option: number): boolean {
    return this.state(side, option).startsWith('turning');
  }

  request(side: Side, option: number, on: boolean): void {
    const entry = this.entry(side, option);
    if (this.isPending(side, option)) {
      entry.reverse = on !== (entry.state === 'turningOn');
    } else if (on !== (entry.state === 'on')) {
      entry.state = on ? 'turningOn' : 'turningOff';
      this.say(side, option, on);
    }
  }

  receive(verb: Verb, option: number): void {
    const side = verb === 'will' || verb === 'wont' ? 'remote' : 'local';
    const on = verb === 'will' || verb === 'do';
    const entry = this.entry(side, option);
    if (this.isPending(side, option)) return this.takeAnswer(side, option, on);
    if (on === (entry.state === 'on')) return;
    if (on && !this.supported[side].includes(option)) return this.say(side, option, false);
    entry.state = on ? 'on' : 'off';
    this.say(side, option, on);
    this.events.settled(side, option, on);
  }

  private takeAnswer(side: Side, option: number, agreed: boolean): void {
    const entry = this.entry(side, option);
    const wanted = (entry.state === 'turningOn') !== entry.reverse;
    // Turning off cannot be refused: a "yes" to it counts only if we want the option back anyway.
    const on = agreed && (entry.state === 'turningOn' || entry.reverse);
    const askAgain = entry.reverse && on !== wanted;
    entry.state = on ? 'on' : 'off';
    entry.reverse = false;
    if (askAgain) this.request(side, option, wanted);
    else this.events.settled(side, option, on);
  }

  private say(side: Side, option: number, on: boolean): void {
    if (side === 'local') this.events.send(on ? 'will' : 'wont', option);
    else this.events.send(on ? 'do' : 'dont', option);
  }

  private entry(side: Side, option: number): Entry {
    const entries = this.entries[side];
    if (!entries.has(option)) entries.set(option, { state: 'off', reverse: false });
    return entries.get(option)!;
  }
}
