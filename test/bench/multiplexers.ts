// ttyplex, GNU Screen and tmux behind one face.

import { expect, onTestFinished } from 'vitest';
import { isRunning, Sandbox } from '../support/sandbox.ts';

export const MULTIPLEXERS = ['ttyplex', 'screen', 'tmux'];

/** A session with 2,000 lines of history, whose first window runs a shell command. */
export async function startMultiplexer(name, script, { attached = false } = {}) {
  const box = new Sandbox(name);
  const isTmux = name === 'tmux';
  const config = box.write(
    'config',
    isTmux ? 'set -g history-limit 2000\nset -g status off\n' : 'defscrollback 2000\ndefnonblock on\n',
  );
  const lead = isTmux ? ['-S', box.path('tmux')] : [];
  const args = isTmux
    ? [...lead, '-f', config, 'new', ...(attached ? [] : ['-d', '-x', '80', '-y', '24']), script]
    : ['-c', config, ...(attached ? ['-S'] : ['-dmS']), 'bench', 'sh', '-c', script];
  const terminal = attached ? box.attach(args, { emulate: false }) : undefined;
  if (terminal) await terminal.receives('\x1b[?1049h');
  else expect((await box.run(...args)).status).toBe(0);

  const pid = isTmux ? Number((await box.run(...lead, 'display', '-p', '#{pid}')).stdout) : box.daemons[0];
  const stop = async () => {
    if (isRunning(pid)) await box.run(...(isTmux ? [...lead, 'kill-server'] : ['-X', 'quit']));
    await expect.poll(() => isRunning(pid)).toBe(false);
  };
  onTestFinished(stop);
  const openWindow = (command) =>
    box.run(...(isTmux ? [...lead, 'new-window', command] : ['-X', 'screen', 'sh', '-c', command]));
  return { box, terminal, pid, stop, openWindow };
}
