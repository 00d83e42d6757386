// Taps stand between a window's line and its terminal, where each can see, take or add bytes.

import type { Actor } from './access.ts';

/** Taps see a line's output in this order, and input in the reverse. */
export enum TapStage {
  /** Logs and listeners, which get every byte as it came. */
  Record,
  /** File transfers and `exec`, which may take bytes away. */
  Divert,
  /** Monitors, which see what the emulator will. */
  Observe,
}

/** Each method returns the bytes to pass on, if any. Its argument is valid only during the call. */
export interface Tap {
  readonly stage: TapStage;
  fromLine?(bytes: Uint8Array): Uint8Array | undefined;
  toLine?(bytes: Uint8Array, actor: Actor): Uint8Array | undefined;
}

export class TapChain {
  /** Replaced and never changed, so that a tap may add or remove taps while bytes pass. */
  private taps: readonly Tap[] = [];

  add(tap: Tap): void {
    this.taps = [...this.taps, tap].sort((a, b) => a.stage - b.stage);
  }

  remove(tap: Tap): void {
    this.taps = this.taps.filter((other) => other !== tap);
  }

  /** With `after`, the bytes come from that tap and pass only the later ones. */
  fromLine(bytes: Uint8Array, after?: Tap): Uint8Array | undefined {
    const { taps } = this;
    let rest: Uint8Array | undefined = bytes;
    for (let i = after ? taps.indexOf(after) + 1 : 0; i < taps.length && rest; i++) {
      const tap = taps[i]!;
      if (tap.fromLine) rest = tap.fromLine(rest);
    }
    return rest;
  }

  toLine(bytes: Uint8Array, actor: Actor): Uint8Array | undefined {
    const { taps } = this;
    let rest: Uint8Array | undefined = bytes;
    for (let i = taps.length - 1; i >= 0 && rest; i--) {
      const tap = taps[i]!;
      if (tap.toLine) rest = tap.toLine(rest, actor);
    }
    return rest;
  }
}
