import { closeSync, openSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ServiceManager } from '../../src/os/systemd.ts';
import { Sandbox } from '../support/sandbox.ts';

/** Binds the socket, waits for a line of input, and then prints each message with where its descriptor leads. */
const LISTENER = `
import os, socket, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
print('bound', flush=True)
sys.stdin.readline()
while True:
    text, fds, _, _ = socket.recv_fds(listener, 4096, 1)
    print(*text.decode().split('\\n'), *[os.readlink(f'/proc/self/fd/{fd}') for fd in fds], flush=True)
    for fd in fds: os.close(fd)
`;

async function joined(variables = {}) {
  const box = new Sandbox();
  const listener = box.spawn(['python3', '-c', LISTENER, box.path('notify')], { stdio: 'pipe' });
  await expect.poll(() => listener.out).toBe('bound\n');
  const env = { NOTIFY_SOCKET: box.path('notify'), OTHER: 'stays', ...variables };
  const manager = new ServiceManager();
  manager.join(env);
  const startReading = () => listener.stdin.write('\n');
  return { box, env, manager, startReading, heard: () => listener.out.split('\n').slice(1, -1) };
}

test('messages and descriptors wait, in order, for a manager that is slow to read', async () => {
  const { box, manager, startReading, heard } = await joined();
  const expected = [];
  for (let port = 0; port < 600; port++) {
    const fd = openSync(box.path(`${port}`), 'w');
    manager.keep(`tcp-${port}-::1`, fd);
    closeSync(fd);
    expected.push(`FDSTORE=1 FDNAME=tcp-${port}-%3A%3A1 ${box.path(`${port}`)}`);
  }
  manager.ready();
  startReading();
  await expect.poll(heard).toEqual([...expected, 'READY=1']);
});

test('what is closed on the way out stays in the store', async () => {
  const { manager, startReading, heard } = await joined();
  startReading();
  manager.forget('removed');
  manager.stopping();
  manager.forget('kept');
  manager.status('two\nREADY=1');
  await expect.poll(heard).toEqual(['FDSTOREREMOVE=1 FDNAME=removed', 'STOPPING=1', 'STATUS=two READY=1']);
});

test("the watchdog is fed, and another process's descriptors and the manager's variables are not passed on", async () => {
  const variables = { WATCHDOG_USEC: '400000', LISTEN_PID: '1', LISTEN_FDS: '1', LISTEN_FDNAMES: 'port' };
  const { env, manager, startReading, heard } = await joined(variables);
  startReading();
  await expect.poll(() => heard().slice(0, 2)).toEqual(['WATCHDOG=1', 'WATCHDOG=1']);
  expect([env, manager.claim('port')]).toEqual([{ OTHER: 'stays' }, undefined]);
});
