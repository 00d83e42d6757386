/** A Hayes modem on the far end of a line. It echoes commands, and dials 5551234 and finds any other number busy. */
export class HayesModem {
  online = false;
  /** The commands that it was given, and what was sent to the remote host. */
  commands = [];
  remoteHeard = '';
  typed = '';

  /** `end` is a PtyEnd. A pty has no modem lines, so `setCarrier` is for an end that does. */
  constructor(end, setCarrier = () => {}) {
    this.end = end;
    this.setCarrier = setCarrier;
    setCarrier(false);
    end.listeners.add((bytes) => {
      for (const character of bytes.toString('latin1')) this.take(character);
    });
  }

  take(character) {
    if (this.online) {
      this.remoteHeard += character;
      return;
    }
    this.end.write(character);
    this.typed += character;
    if (character !== '\r') return;
    this.obey(this.typed.trim().toUpperCase());
    this.typed = '';
  }

  obey(command) {
    if (!command.startsWith('AT')) return;
    this.commands.push(command);
    if (!command.startsWith('ATD')) return this.report('OK');
    if (command !== 'ATDT5551234') return this.report('BUSY');
    this.online = true;
    this.setCarrier(true);
    this.report('CONNECT 9600');
  }

  hangUp() {
    this.online = false;
    this.setCarrier(false);
    this.report('NO CARRIER');
  }

  report(result) {
    this.end.write(`\r\n${result}\r\n`);
  }
}
