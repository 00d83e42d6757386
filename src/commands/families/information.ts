import { command, type Family } from '../command.ts';

export const informationFamily: Family = {
  title: 'Information',
  commands: [
    command({
      name: 'info',
      usage: '',
      summary: "Shows the window's cursor, size and modes, and for a serial line its speed, framing and modem lines.",
      needs: 'window',
      right: 'view',
      async run({ window, say }) {
        const { settings, emulator, size } = window;
        const { x, y, wrapPending, modes, charsets } = emulator.screen;
        const sign = (on: boolean) => (on ? '+' : '-');
        const flow =
          settings.flow === 'auto'
            ? sign(window.lineUsesFlow)
            : `${sign(settings.flow === 'on')}(${sign(window.lineUsesFlow)})`;
        const sets = charsets.setting;
        const parts = [
          emulator.parser.stateName,
          `(${x + 1 + Number(wrapPending)},${y + 1})/(${size.cols},${size.rows})+${settings.scrollback}`,
          `${flow}flow`,
          !modes.wrap && '-wrap',
          modes.insert && 'ins',
          modes.origin && 'org',
          modes.applicationKeypad && 'app',
          settings.log && 'log',
          settings.monitor && 'mon',
          modes.mouse !== 0 && 'mouse',
          settings.bce && 'bce',
          !settings.c1 && '-c1',
          settings.partial && 'nored',
          settings.encoding.name === 'UTF-8' ? 'UTF-8' : `${settings.encoding.name} G${sets[4]}[${sets.slice(0, 4)}]`,
          await window.line?.describe(),
          `${window.number}(${window.title})`,
        ];
        say(parts.filter(Boolean).join(' '));
      },
    }),
  ],
};
