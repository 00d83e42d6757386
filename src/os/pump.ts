// Reads every descriptor of the process in batches (see native/poller.c).
//
// There are two sets. The prompt set is read as soon as it is ready. The patient set, for lines that nobody is
// watching, rests after each harvest, so that hundreds of busy ports cost a few large reads each in place of many
// small ones. A hang-up discards what has not been read, so the rest is only as long as the load calls for. Neither set
// has a timer running while all is quiet.

import { addon, check, type Poller } from './addon.ts';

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

/** A tty buffers 4 kB before it throttles the sender, which at 115200 baud is 355 ms. */
const PATIENT_REST_MS = 100;
const REST_MS_PER_READ = 2;
/** The patient set is read this many at a time, so that a key never waits behind hundreds of ports. */
const PATIENT_SLICE = 24;
const ARENA_BYTES = 1024 * 1024;
const RECORD_WORDS = 3;
/** The addon reads as many members as there is room for this many records each. */
const RECORDS_PER_MEMBER = 3;
const MAX_MEMBERS = 1024;

const arena = Buffer.allocUnsafeSlow(ARENA_BYTES);

export class PumpSet {
  private readonly members = new Map<number, Member>();
  private poller: Poller | undefined;
  private resting = false;
  private armed = false;
  /** The members that the current harvest's records were read for. */
  private readonly recipients: (Member | undefined)[] = [];

  private readonly records: Int32Array;

  constructor(
    private readonly maxRestMs: number,
    private readonly slice: number,
  ) {
    this.records = new Int32Array(slice * RECORDS_PER_MEMBER * RECORD_WORDS);
  }

  watch(fd: number, member: Member, wanted: number): void {
    this.poller ??= check(addon.createPoller(() => this.turn()));
    check(addon.watch(this.poller, fd, wanted));
    this.members.set(fd, member);
    this.rearm();
  }

  forget(fd: number): void {
    if (!this.poller || !this.members.delete(fd)) return;
    addon.watch(this.poller, fd, 0);
    this.rearm();
  }

  private turn(): void {
    const count = addon.harvest(this.poller!, arena, this.records);
    this.resting = this.maxRestMs > 0 && count > 0;
    if (this.resting) setTimeout(() => this.turn(), this.restAfter(count));
    this.rearm();
    this.deliver(count);
  }

  /** After a full slice more are waiting, and the rest is the share that brings each its turn in time. */
  private restAfter(count: number): number {
    const share = count < this.slice ? 1 : this.slice / this.members.size;
    return Math.min(this.maxRestMs * share, count * REST_MS_PER_READ);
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

export const promptSet = new PumpSet(0, MAX_MEMBERS);
export const patientSet = new PumpSet(PATIENT_REST_MS, PATIENT_SLICE);
