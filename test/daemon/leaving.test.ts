import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isRunning, Sandbox } from '../support/sandbox.ts';
import { configure, ENTER_SCREEN, LEAVE_SCREEN, processState, sttyOf, TTYPLEX, tell } from './support.ts';

/** The client runs under an interactive shell, as after a login. */
async function loggedIn() {
  const box = new Sandbox();
  await box.start('sh', '-c', 'printf "inside\\033[?25l\\033[?1000h"; cat');
  const terminal = box.terminal(['sh', '-i']);
  await terminal.shows('$');
  const settings = sttyOf(terminal);
  terminal.write(`${TTYPLEX} -r; echo status $?\r`);
  await terminal.shows('inside');
  const client = Number(readFileSync(`/proc/${terminal.pid}/task/${terminal.pid}/children`, 'utf8'));
  expect(sttyOf(terminal)).not.toBe(settings);

  const expectRestored = () => {
    expect(sttyOf(terminal)).toBe(settings);
    expect(terminal.xterm.buffer.active.type).toBe('normal');
    expect(terminal.xterm.modes.mouseTrackingMode).toBe('none');
    expect(terminal.received.lastIndexOf('\x1b[?25h')).toBeGreaterThan(terminal.received.lastIndexOf('\x1b[?25l'));
  };
  return { box, terminal, client, expectRestored };
}

const kill =
  (signal) =>
  ({ client }) =>
    process.kill(client, signal);

test.each([
  ['C-a d', ({ terminal }) => terminal.write('\x01d'), /\[detached from \d+\.test\]\nstatus 0/],
  ['detach -h', ({ terminal }) => terminal.colon('detach -h'), /\$\?\n+status 0/],
  ['C-a \\ y', ({ terminal }) => terminal.write('\x01\\y'), '[ttyplex is terminating]\nstatus 0'],
  ['SIGTERM', kill('SIGTERM'), '[detached by SIGTERM]\nstatus 1'],
  ['SIGUSR1', kill('SIGUSR1'), '[detached by SIGUSR1]\nstatus 1'],
  ['a killed daemon', ({ box }) => process.kill(box.daemons[0], 'SIGKILL'), 'the session went away\nstatus 1'],
])('the terminal is restored after %s', async (_, leave, farewell) => {
  const scene = await loggedIn();
  leave(scene);
  await scene.terminal.shows(farewell);
  scene.expectRestored();
});

test.each([
  ['C-a z', ({ terminal }) => terminal.write('\x01z')],
  ['SIGTSTP', kill('SIGTSTP')],
])('%s gives the shell a restored terminal, and fg takes it back at its new size', async (_, suspend) => {
  const scene = await loggedIn();
  const { box, terminal, client } = scene;
  suspend(scene);
  await terminal.shows(/status 148/);
  expect(processState(client)).toBe('T');
  scene.expectRestored();
  expect((await box.run('-ls')).stdout).toContain('(Detached)');
  terminal.resize(90, 30);
  terminal.write('fg\r');
  await terminal.shows('inside');
  terminal.write('\x01i');
  await terminal.shows('/(90,30)');
});

test('C-a D D prints the message and logs out, and another key aborts', async () => {
  const { box, terminal } = await loggedIn();
  await configure(box, `pow_detach_msg 'from $TERM$:cr:$:nl:bye'`);
  terminal.write('\x01Dx');
  await terminal.shows('Detach aborted.');
  terminal.write('\x01DD');
  await terminal.exits(129);
  await terminal.shows(/\[power detached from \d+\.test\]\nfrom xterm-256color\nbye/);
});

test('-D -r logs the other terminal out', async () => {
  const { box, terminal } = await loggedIn();
  await box.attach(['-D', '-r']).shows('inside');
  await terminal.exits(129);
  await terminal.shows('[remote power detached from');
});

test('a hang-up detaches, and with autodetach off ends the session once the last display goes', async () => {
  const box = new Sandbox();
  const attach = async () => {
    const terminal = box.attach(['-xR']);
    await terminal.shows('$');
    return terminal;
  };
  const first = await attach();
  const [daemon] = box.daemons;
  first.close();
  await expect.poll(async () => (await box.run('-ls')).stdout).toContain('(Detached)');

  await configure(box, 'autodetach off');
  const [second, third] = [await attach(), await attach()];
  second.close();
  await expect.poll(() => second.status).toBeDefined();
  expect((await tell(box, 'title')).text).toBe('sh');
  third.close();
  await expect.poll(() => isRunning(daemon)).toBe(false);
});

test('a terminal that has stopped reading cannot keep a client from obeying SIGTERM', async () => {
  const box = new Sandbox();
  const terminal = box.attach(['sh', '-c', 'echo ready; cat'], { env: { TTYPLEX_SPEED: '115200' } });
  await terminal.shows('ready');
  await expect.poll(() => sttyOf(terminal, '-a')).toContain(' ixon');
  terminal.write('\x13typed');
  await expect.poll(() => box.hardcopy()).toContain('typed');
  process.kill(terminal.pid, 'SIGTERM');
  await terminal.exits(1);
});

test('a terminal that cannot work is refused before the other one is detached', async () => {
  const box = new Sandbox();
  const first = box.attach();
  await first.shows('$');
  const dumb = box.attach(['-d', '-r'], { env: { TERM: 'dumb' } });
  await dumb.exits(1);
  expect(dumb.received).toContain("terminal type 'dumb' cannot work");
  first.write('echo still $WINDOW\r');
  await first.shows('still 0');
  expect(first.received.split(ENTER_SCREEN)).toHaveLength(2);
  expect(first.received).not.toContain(LEAVE_SCREEN);
});
