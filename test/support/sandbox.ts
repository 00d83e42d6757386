// A folder with its own home, sockets and locks, in which a test runs the real programs. All that it started is
// ended with the test.

import { spawn } from 'node:child_process';
import {
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { packagePath } from '../../src/os/package.ts';
import { openPty } from '../../src/os/pty.ts';
import { PtyEnd } from './pty-end.ts';
import { TestTerminal } from './terminal.ts';

const OWN_PROGRAMS = ['ttyplex', 'ttyplexd', 'ttyplexctl', 'dscreen'];

/** The start of an argv for one of our programs, or for any other as it is. */
export function program(name) {
  return OWN_PROGRAMS.includes(name) ? [process.execPath, packagePath(`src/bin/${name}.cjs`)] : [name];
}

export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

function killIfRunning(pid) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It ended by itself just now.
  }
}

export class Sandbox {
  dir = mkdtempSync(join(tmpdir(), 'ttyplex-test-'));
  ends = [];
  children = [];

  /** `multiplexer` is `ttyplex`, or `screen` for a comparison. */
  constructor(multiplexer = 'ttyplex') {
    this.multiplexer = multiplexer;
    for (const folder of ['sockets', 'locks']) mkdirSync(this.path(folder), { mode: 0o700 });
    chmodSync(this.dir, 0o755);
    this.env = {
      PATH: `${dirname(process.execPath)}:/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin`,
      HOME: this.dir,
      SHELL: '/bin/sh',
      PS1: '$ ',
      LANG: 'C.UTF-8',
      TERM: 'xterm-256color',
      SCREENDIR: this.path('sockets'),
      // Neither program may touch this machine's utmp.
      SYSSCREENRC: this.write('system.rc', multiplexer === 'screen' ? 'deflogin off\nstartup_message off\n' : ''),
      TTYPLEX_UTMP: this.write('utmp', ''),
      TTYPLEX_LOCKDIR: this.path('locks'),
    };
    onTestFinished(() => this.dispose());
  }

  path(name) {
    return join(this.dir, name);
  }

  write(name, content, options) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content, options);
    return this.path(name);
  }

  /** Empty for a file that does not exist yet. */
  read(name, encoding = 'utf8') {
    return existsSync(this.path(name)) ? readFileSync(this.path(name), encoding) : '';
  }

  /** Starts a program without a terminal. The child gathers `stdout` and `stderr` as `out` and `err`. */
  spawn([name, ...args], { env, ...options } = {}) {
    const [file, ...first] = program(name);
    const child = spawn(file, [...first, ...args], {
      cwd: this.dir,
      env: { ...this.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      ...options,
    });
    Object.assign(child, { out: '', err: '' });
    child.stdout?.setEncoding('utf8').on('data', (text) => (child.out += text));
    child.stderr?.setEncoding('utf8').on('data', (text) => (child.err += text));
    child.finished = new Promise((resolve, reject) =>
      child.on('error', reject).on('close', (status) => resolve({ status, stdout: child.out, stderr: child.err })),
    );
    this.children.push(child);
    return child;
  }

  /** Runs the multiplexer to its end, and resolves with its status and output. */
  run(...args) {
    return this.spawn([this.multiplexer, ...args]).finished;
  }

  /** Starts a detached session named `test`. */
  async start(...args) {
    expect(await this.run('-dmS', 'test', ...args)).toEqual({ status: 0, stdout: '', stderr: '' });
  }

  /** Runs a command in the only session, and expects it to succeed. */
  async command(...words) {
    expect(await this.run('-X', ...words)).toEqual({ status: 0, stdout: '', stderr: '' });
  }

  async query(...words) {
    return (await this.run('-Q', ...words)).stdout;
  }

  /** The current window's text. */
  async hardcopy(...options) {
    await this.command('hardcopy', ...options, this.path('hardcopy'));
    return this.read('hardcopy');
  }

  /** Runs any program on a terminal. Options: `env`, `cols`, `rows`, `emulate`. */
  terminal([name, ...args], { env, ...options } = {}) {
    const terminal = new TestTerminal([...program(name), ...args], {
      cwd: this.dir,
      env: { ...this.env, ...env },
      ...options,
    });
    this.ends.push(terminal);
    return terminal;
  }

  /** Runs the multiplexer on a terminal. */
  attach(args = [], options = {}) {
    return this.terminal([this.multiplexer, ...args], options);
  }

  /** A serial device: the product opens `device.link`, and the test plays the far end. Plugging a name in again moves the link. */
  device(name = 'device') {
    const { master, slave, path } = openPty({ cols: 0, rows: 0 });
    const device = new PtyEnd(master, path);
    // With no slave open, the master would read as hung up.
    const close = device.close.bind(device);
    device.close = () => {
      if (!device.closed) closeSync(slave);
      close();
    };
    device.link = this.path(name);
    rmSync(device.link, { force: true });
    symlinkSync(path, device.link);
    this.ends.push(device);
    return device;
  }

  /** The pids of the daemons whose sockets are here. */
  get daemons() {
    const folders = [this.env.SCREENDIR, join(this.env.SCREENDIR, 'ttyplex')].filter(existsSync);
    return folders.flatMap((folder) => readdirSync(folder).map((name) => Number.parseInt(name, 10))).filter(isRunning);
  }

  async dispose() {
    const running = this.ends.filter((end) => end.pid && end.status === undefined).map((end) => end.pid);
    const pids = [...this.daemons, ...running].filter(isRunning);
    for (const pid of pids) killIfRunning(pid);
    for (const child of this.children) child.kill('SIGKILL');
    for (const end of this.ends) end.close();
    await vi.waitUntil(() => !pids.some(isRunning), { timeout: 20_000, interval: 5 });
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 });
  }
}
