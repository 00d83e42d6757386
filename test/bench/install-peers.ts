import { cpus } from 'node:os';
import { installPackages } from '../support/install-peers.ts';
import { PEERS } from '../support/packages.ts';

export default function setUp() {
  installPackages({
    screen: PEERS.screen,
    'ncurses-term': PEERS['ncurses-term'],
    tmux: '/usr/bin/tmux',
    'conserver-server': '/usr/sbin/conserver',
    'conserver-client': '/usr/bin/console',
  });
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
}
