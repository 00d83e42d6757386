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
export const PATIENT_REST_MS = 80;
const REST_MS_PER_READ = 2;
const ARENA_BYTES = 1024 * 1024;
const RECORD_WORDS = 3;
const MAX_RECORDS = 3 * 1024;

const arena = Buffer.allocUnsafeSlow(ARENA_BYTES);
const records = new Int32Array(MAX_RECORDS * RECORD_WORDS);

export class PumpSet {
  private readonly members = new Map<number, Member>();
  private poller: Poller | undefined;
  private resting = false;
  private armed = false;
  /** The members that the current harvest's records were read for. */
  private readonly recipients: (Member | undefined)[] = [];

  constructor(private readonly maxRestMs: number) {}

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
    const count = addon.harvest(this.poller!, arena, records);
    this.resting = this.maxRestMs > 0 && count > 0;
    if (this.resting) setTimeout(() => this.turn(), Math.min(this.maxRestMs, count * REST_MS_PER_READ));
    this.rearm();
    this.deliver(count);
  }

  private deliver(count: number): void {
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

export const promptSet = new PumpSet(0);
export const patientSet = new PumpSet(PATIENT_REST_MS);
