import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { expect } from 'vitest';
import { ProgramLine } from '../../src/lines/program.ts';
import { Channel } from '../../src/os/channel.ts';
import { PtyEnd } from '../support/pty-end.ts';
import { Sandbox } from '../support/sandbox.ts';
import { describeLineContract } from './contract.ts';
import { openSerial } from './serial-support.ts';

describeLineContract(
  'serial',
  async () => {
    const box = new Sandbox();
    const far = box.device();
    far.setReading = (on) => far.channel.setPaused(!on);
    return { line: await openSerial(box, far), far };
  },
  { port: true },
);

// The program copies between its raw terminal and two FIFOs, and exits when the test closes the one that feeds it.
describeLineContract('program', async () => {
  const box = new Sandbox();
  execFileSync('mkfifo', [box.path('heard'), box.path('said')]);
  const [heard, said] = ['heard', 'said'].map((name) =>
    openSync(box.path(name), constants.O_RDWR | constants.O_NONBLOCK),
  );
  const script = 'stty raw -echo -iexten; exec 3<said; printf R >heard; cat </dev/tty >heard & cat <&3';
  const line = new ProgramLine({
    command: ['sh', '-c', script],
    env: box.env,
    cwd: box.dir,
    size: { cols: 80, rows: 24 },
    utf8: false,
  });
  const [reader, writer] = [new PtyEnd(heard), new Channel(said, { data() {}, end() {} })];
  writer.setPaused(true);
  let isOpen = true;
  const far = {
    get received() {
      return reader.received.slice(1);
    },
    ready: () => expect.poll(() => reader.received).toBe('R'),
    write: (bytes) => writer.write(bytes),
    setReading: (on) => reader.channel.setPaused(!on),
    close() {
      if (!isOpen) return;
      isOpen = false;
      writer.stop();
      closeSync(said);
    },
  };
  box.ends.push(reader, far);
  return { line, far };
});
