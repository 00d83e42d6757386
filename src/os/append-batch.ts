// Joins the appends of one turn of the loop into one trip to the thread pool (see native/appends.c). Each file system
// has a batch of its own, so that one that hangs holds up no other.

import { type Append, addon } from './addon.ts';

interface Batch {
  appends: Append[];
  callers: ((written: number) => void)[];
}

const batches = new Map<number, Batch>();

/** Resolves with the number of bytes written: 0 if the file is not as `append` expects, or the write has failed. */
export function appendInBatch(device: number, append: Append): Promise<number> {
  const batch = batches.get(device) ?? startBatch(device);
  batch.appends.push(append);
  return new Promise((resolve) => batch.callers.push(resolve));
}

function startBatch(device: number): Batch {
  const batch: Batch = { appends: [], callers: [] };
  batches.set(device, batch);
  setImmediate(async () => {
    batches.delete(device);
    const results = await addon.appendEach(batch.appends);
    for (const [i, caller] of batch.callers.entries()) caller(Array.isArray(results) ? Math.max(0, results[i]!) : 0);
  });
  return batch;
}
