// Joins appends into one trip to the thread pool (see native/appends.c). Each file system has batches of its own, one
// at a time, so that one that hangs takes a single thread with them.

import { type Append, addon } from './addon.ts';

interface Waiting {
  append: Append;
  resolve(written: number): void;
}

/** A file system is in here for as long as its batches are being run. */
const queues = new Map<number, Waiting[]>();

/** Resolves with the number of bytes written: 0 if the file is not as `append` expects, or the write has failed. */
export function appendInBatch(device: number, append: Append): Promise<number> {
  if (!queues.has(device)) {
    queues.set(device, []);
    setImmediate(runBatches, device);
  }
  return new Promise((resolve) => queues.get(device)!.push({ append, resolve }));
}

async function runBatches(device: number): Promise<void> {
  const queue = queues.get(device)!;
  while (queue.length > 0) {
    const batch = queue.splice(0);
    const results = await addon.appendEach(batch.map(({ append }) => append));
    for (const [i, { resolve }] of batch.entries()) resolve(Array.isArray(results) ? Math.max(0, results[i]!) : 0);
  }
  queues.delete(device);
}
