// A TCP listener that outlives the process in systemd's descriptor store. Clients that connect during a restart wait
// in the socket's backlog and are not refused.

import { once } from 'node:events';
import type { Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from './errors.ts';
import { descriptorOf } from './sockets.ts';
import { serviceManager } from './systemd.ts';

const RELEASE_POLL_MS = 50;
const RELEASE_POLLS = 40;

interface Address {
  host: string;
  port: number;
}

/** Without systemd this is a plain `server.listen`. Rejects with the system's error. */
export async function listenKept(server: Server, address: Address): Promise<void> {
  if (!serviceManager.isPresent || address.port === 0) return listen(server, address);
  const samePort = `tcp-${address.port}-`;
  const name = samePort + address.host;
  const fd = serviceManager.claim(name);
  if (fd === undefined) {
    await bindAfresh(server, address, samePort);
    serviceManager.keep(name, descriptorOf(server));
  } else {
    await listen(server, { fd });
  }
  server.once('close', () => serviceManager.forget(name));
}

/** The port may still be held by the store, for a listener that has just gone or had another address. */
async function bindAfresh(server: Server, address: Address, samePort: string): Promise<void> {
  for (let polls = 0; ; polls++) {
    try {
      return await listen(server, address);
    } catch (error) {
      if (errorCode(error) !== 'EADDRINUSE' || polls === RELEASE_POLLS) throw error;
      serviceManager.dropUnclaimed(samePort);
      await sleep(RELEASE_POLL_MS);
    }
  }
}

async function listen(server: Server, where: Address | { fd: number }): Promise<void> {
  await once(server.listen(where), 'listening');
}
