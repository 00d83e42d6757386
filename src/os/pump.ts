// Reads every descriptor of the process in batches (see native/poller.c). There is a set of them for each urgency.
//
// The sets that nobody waits for are read a small slice at a time, so that a key never waits behind them. No set has a
// timer running while all is quiet.

import { addon, check, type Poller } from './addon.ts';

export enum Urgency {
  /** Someone waits for these bytes: they are read as soon as they are ready. */
  Prompt,
  /** Nobody waits, but the sender would block or lose data: they give way only to a key. */
  Steady,
  /** They gather for a moment, so that hundreds of busy ports cost a few large reads each in place of many small ones. */
  Patient,
}

export enum Watch {
  Read = 1,
  Write = 2,
  Packets = 4,
}

enum RecordKind {
  Data,
  Status,
  End,
  Writable,
}

export interface Member {
  /** `bytes` is valid only during the call. */
  onData(bytes: Buffer): void;
  onStatus(status: number): void;
  onEnd(): void;
  onWritable(): void;
}

interface Manner {
  /** How many members one turn reads, and how many bytes of them all. */
  slice: number;
  sliceBytes: number;
  /** A hang-up discards what has not been read, so a rest is this long only if the load calls for it. */
  maxRestMs: number;
}

/** A tty buffers 4 kB before it throttles the sender, which at 115200 baud is 355 ms. */
export const PATIENT_REST_MS = 100;
const REST_MS_PER_READ = 2;
/** Enough for a local program's echo to reach the terminal. */
const GIVE_WAY_MS = 3;
const ARENA_BYTES = 1024 * 1024;
const RECORD_WORDS = 3;
/** The addon reads as many members as there is room for this many records each. */
const RECORDS_PER_MEMBER = 3;
const MAX_MEMBERS = 1024;

const arena = Buffer.allocUnsafeSlow(ARENA_BYTES);

export class PumpSet {
  /** When a key was typed that the next turn should give way to. */
  keyAt: number | undefined;
  private readonly members = new Map<number, Member>();
  private poller: Poller | undefined;
  private resting = false;
  private armed = false;
  /** The members that the current harvest's records were read for. */
  private readonly recipients: (Member | undefined)[] = [];
  private readonly records: Int32Array;
  private readonly room: Buffer;

  constructor(private readonly manner: Manner) {
    this.records = new Int32Array(manner.slice * RECORDS_PER_MEMBER * RECORD_WORDS);
    this.room = arena.subarray(0, manner.sliceBytes);
  }

  watch(fd: number, member: Member, wanted: number): void {
    // All get their descriptors at once: by the time that a line changes sets, none may be left.
    for (const set of Object.values(PUMP_SETS)) set.poller ??= check(addon.createPoller(() => set.onReady()));
    check(addon.watch(this.poller!, fd, wanted));
    this.members.set(fd, member);
    this.rearm();
  }

  forget(fd: number): void {
    if (!this.poller || !this.members.delete(fd)) return;
    addon.watch(this.poller, fd, 0);
    this.rearm();
  }

  /** A rest always ends in a turn, so no stream of keys can stop the reading. */
  private onReady(): void {
    const waitMs = this.keyAt === undefined ? 0 : this.keyAt + GIVE_WAY_MS - performance.now();
    this.keyAt = undefined;
    if (waitMs > 0) this.rest(Math.ceil(waitMs));
    else this.turn();
  }

  private turn(): void {
    const count = addon.harvest(this.poller!, this.room, this.records);
    this.rest(this.restAfter(count));
    this.deliver(count);
  }

  /** After a full slice more are waiting, and the rest is the share that brings each its turn in time. */
  private restAfter(count: number): number {
    const { slice, maxRestMs } = this.manner;
    const share = count < slice ? 1 : slice / this.members.size;
    return Math.min(maxRestMs * share, count * REST_MS_PER_READ);
  }

  private rest(milliseconds: number): void {
    this.resting = milliseconds > 0;
    if (this.resting) setTimeout(() => this.turn(), milliseconds);
    this.rearm();
  }

  private deliver(count: number): void {
    const { records } = this;
    // Handlers may move or close descriptors. Bytes already read still belong to the member they were read for.
    for (let i = 0; i < count; i++) this.recipients[i] = this.members.get(records[i * RECORD_WORDS]!);
    for (let i = 0, offset = 0; i < count; i++) {
      const member = this.recipients[i];
      const kind = records[i * RECORD_WORDS + 1];
      const value = records[i * RECORD_WORDS + 2]!;
      this.recipients[i] = undefined;
      if (kind === RecordKind.Data) offset += value;
      try {
        if (kind === RecordKind.Data) member?.onData(arena.subarray(offset - value, offset));
        else if (kind === RecordKind.Status) member?.onStatus(value);
        else if (kind === RecordKind.End) member?.onEnd();
        else member?.onWritable();
      } catch (error) {
        // One member's fault must not cost the others their bytes.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }

  private rearm(): void {
    const wanted = this.members.size > 0 && !this.resting;
    if (wanted === this.armed) return;
    this.armed = wanted;
    addon.armPoller(this.poller!, wanted ? 1 : 0);
  }
}

export const PUMP_SETS: Record<Urgency, PumpSet> = {
  [Urgency.Prompt]: new PumpSet({ slice: MAX_MEMBERS, sliceBytes: ARENA_BYTES, maxRestMs: 0 }),
  [Urgency.Steady]: new PumpSet({ slice: 16, sliceBytes: 64 * 1024, maxRestMs: 0 }),
  [Urgency.Patient]: new PumpSet({ slice: 24, sliceBytes: ARENA_BYTES, maxRestMs: PATIENT_REST_MS }),
};

/** Floods that nobody watches pause for a moment, which leaves the loop and the processors free for the echo. */
export function giveWayToKey(): void {
  PUMP_SETS[Urgency.Steady].keyAt = performance.now();
}
