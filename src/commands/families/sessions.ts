import { confirm } from '../../ui/prompt.ts';
import { command, type Family } from '../command.ts';
import { defaultSwitch, sessionSwitch, windowSwitch } from '../switches.ts';

export const sessionFamily: Family = {
  title: 'Sessions',
  commands: [
    command({
      name: 'detach',
      usage: '',
      summary: 'Leaves the session running and gives the terminal back.',
      needs: 'display',
      right: 'view',
      run: ({ session, display }) => display.close({ message: `[detached from ${session.id}]`, status: 0 }),
    }),
    command({
      name: 'quit',
      usage: '',
      summary: 'Closes every window and ends the session. From a key, asks first.',
      needs: 'session',
      right: 'admin',
      run({ session, display, origin, depth }) {
        if (display && origin === 'key' && depth === 1)
          confirm(display, 'Really quit and kill all your windows', () => session.end());
        else session.end();
      },
    }),
    sessionSwitch({
      name: 'autodetach',
      setting: 'autodetach',
      summary: 'Whether a hang-up detaches the session, as it does by default, or ends it.',
    }),
    windowSwitch({ name: 'login', setting: 'login', summary: 'Lists the window in utmp, where that is permitted.' }),
    defaultSwitch('login', 'login'),
  ],
};
