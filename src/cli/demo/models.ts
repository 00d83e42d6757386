// The devices that the demonstration simulates.

export interface Controls {
  /** Prints each line after a pause, as a boot does, and then calls `then`. */
  printSlowly(lines: readonly string[], then: () => void): void;
  boot(): void;
  logOut(): void;
  unplug(): void;
  uptimeSeconds(): number;
}

/** Returns the lines to print before the next prompt, or nothing if it has taken the device over. */
export interface DeviceCommand {
  help: string;
  run(controls: Controls): readonly string[] | void;
}

export interface Model {
  name: string;
  flags: string;
  bootLines: readonly string[];
  prompt: string;
  commands: Record<string, DeviceCommand>;
}

const COMMON: Record<string, DeviceCommand> = {
  uptime: { help: 'time since the last boot', run: (controls) => [`up ${controls.uptimeSeconds()} s`] },
  reboot: { help: 'boot again', run: (controls) => controls.boot() },
  unplug: { help: 'pull the adapter out for three seconds', run: (controls) => controls.unplug() },
  exit: { help: 'log out', run: (controls) => controls.logOut() },
};

const OK = '[\x1b[32m  OK  \x1b[m]';

const KERNEL_LINES = [
  '[    0.000000] Booting a simulated board on CPU 0',
  '[    0.041207] Memory: 498112K/524288K available',
  '[    0.310554] serial: console enabled at 115200 baud',
  '[    0.902311] mmc0: new card, 7.4 GiB',
  '[    1.204870] Root file system mounted',
];

const PANIC_LINES = [
  'Unable to handle kernel NULL pointer dereference at 00000000',
  'Kernel panic - not syncing: Fatal exception',
  'Rebooting...',
];

export const MODELS: readonly Model[] = [
  {
    name: 'switch',
    flags: '9600,8n1',
    bootLines: ['Simulated switch, 4 ports', 'Testing memory... passed', 'Loading the configuration... done'],
    prompt: 'switch# ',
    commands: {
      'show version': { help: 'the model and firmware', run: () => ['Simulated switch, firmware 1.0'] },
      'show interfaces': {
        help: 'the state of each port',
        run: () => ['Port  State  Speed', 'eth1  up     10G', 'eth2  up     10G', 'eth3  down   -', 'eth4  up     1G'],
      },
      ...COMMON,
    },
  },
  {
    name: 'board',
    flags: '115200,8n1',
    bootLines: [...KERNEL_LINES, `${OK} Started the network`, `${OK} Reached the login prompt`],
    prompt: 'board:~# ',
    commands: {
      dmesg: { help: "the kernel's messages", run: () => KERNEL_LINES },
      panic: {
        help: 'crash, which fires a trigger',
        run: (controls) => controls.printSlowly(PANIC_LINES, () => controls.boot()),
      },
      ...COMMON,
    },
  },
  {
    name: 'ups',
    flags: '2400,8n1',
    bootLines: ['Simulated power supply', 'Self-test passed'],
    prompt: 'ups> ',
    commands: {
      status: { help: 'the load and the battery', run: () => ['Input 230 V, load 41%, battery 100%'] },
      ...COMMON,
    },
  },
];
