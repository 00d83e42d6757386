// A display's input, from bytes to their meaning:
//
//   decoder ──► bindkey tables ──► command character and classes ──► cover, prompt, overlay or window

import { KeyDecoder, type KeySink, SequenceSet } from '../display/key-decoder.ts';
import { isInApplicationMode, PASTE_END, PASTE_START, terminalKeys, vt100Sequence } from '../display/keys.ts';
import { encodeMouse, isLeftClick, type MouseEvent } from '../display/mouse.ts';
import { encodeText } from '../emulator/encodings.ts';
import { StreamDecoder } from '../emulator/text-decoder.ts';
import { type Action, type KeyId, type KeymapEntry, type KeymapName, keymapId, specialKey } from './bindings.ts';
import type { Display } from './display.ts';

/** A sequence that one display claims ahead of every table. */
export interface Hotkey {
  /** The time allowed between two of its bytes. */
  waitMs: number;
  press(): void;
}

/** A multi-byte character arrives in one burst. A lone high byte is passed on after this long. */
const CHARACTER_WAIT_MS = 50;

export class Keyboard implements KeySink {
  /** The class in which the next key is looked up, after the command character or the `command` command. */
  activeClass: string | undefined;
  /** Set by `mapdefault` and `mapnotnext`, for one key. */
  nextKeyMaps: readonly KeymapName[] | undefined;
  /** While true, only hotkeys are heard. */
  ignoresTyping = false;
  private readonly decoder = new KeyDecoder(this);
  private readonly hotkeys = new Map<string, Hotkey>();
  private text: StreamDecoder;
  private characterTimer: NodeJS.Timeout | undefined;
  private keyNames = new Map<string, string>();
  private tables: { set: SequenceSet; madeFrom: unknown[] } | undefined;
  private pasting = false;

  constructor(private readonly display: Display) {
    this.text = new StreamDecoder(display.terminal.options.encoding);
  }

  feed(bytes: Uint8Array): void {
    this.decoder.feed(Buffer.from(bytes).toString('latin1'));
  }

  stop(): void {
    this.decoder.stop();
    clearTimeout(this.characterTimer);
  }

  /** `sequence` has one byte per character. */
  setHotkey(sequence: string, hotkey: Hotkey | undefined): void {
    if (hotkey) this.hotkeys.set(sequence, hotkey);
    else this.hotkeys.delete(sequence);
    this.tables = undefined;
  }

  /** Takes text as typed, from the command character on. The `process` command comes in here. */
  type(text: string): void {
    const { display } = this;
    for (let rest = text; rest.length > 0 && display.isOpen; ) {
      const literal = this.pasting || display.cover !== undefined || display.user.escape.command === '';
      const commandAt = literal ? -1 : rest.indexOf(display.user.escape.command);
      const character = String.fromCodePoint(rest.codePointAt(0)!);
      // An overlay may close at any key, after which the rest has another destination.
      const length =
        this.activeClass !== undefined || commandAt === 0 || display.inputOverlay
          ? character.length
          : commandAt < 0
            ? rest.length
            : commandAt;
      const piece = rest.slice(0, length);
      rest = rest.slice(length);
      if (this.activeClass !== undefined) this.runBound(piece);
      else if (commandAt === 0) this.enterClass('');
      else display.guard(() => display.deliver(piece));
    }
  }

  enterClass(name: string | undefined): void {
    this.activeClass = name;
    this.display.invalidate();
  }

  sequences(): SequenceSet {
    const { terminal, session } = this.display;
    const waitMs = session.settings.mapTimeoutMs;
    const keymaps = this.keymaps();
    const madeFrom = [terminal.options, session.bindings.version, waitMs, keymaps.join()];
    if (this.tables?.madeFrom.every((value, i) => value === madeFrom[i])) return this.tables.set;

    const set = new SequenceSet();
    this.keyNames = terminalKeys(terminal.caps.entry);
    for (const sequence of this.keyNames.keys()) set.add(sequence, waitMs);
    for (const [sequence, hotkey] of this.hotkeys) set.add(sequence, hotkey.waitMs);
    for (const { key } of keymaps.flatMap((name) => [...session.bindings.keymaps[name].values()])) {
      if ('sequence' in key) set.add(this.asSent(key.sequence), key.timed ? waitMs : Infinity);
    }
    this.tables = { set, madeFrom };
    return set;
  }

  wantsMouse(): boolean {
    return this.display.mouseTracking !== 0;
  }

  plain(bytes: string): void {
    if (this.ignoresTyping) return;
    this.nextKeyMaps = undefined;
    const { encoding } = this.display.terminal.options;
    if (this.text.encoding !== encoding) this.text = new StreamDecoder(encoding);
    clearTimeout(this.characterTimer);
    this.type(this.text.decode(Buffer.from(bytes, 'latin1')));
    if (this.text.isMidCharacter)
      this.characterTimer = setTimeout(() => this.type(this.text.flush()), CHARACTER_WAIT_MS);
  }

  sequence(bytes: string): void {
    const { display } = this;
    const name = this.keyNames.get(bytes);
    const hotkey = this.pasting ? undefined : this.hotkeys.get(bytes);
    if (hotkey) return display.guard(() => hotkey.press());
    if (this.ignoresTyping) return;
    if (name === PASTE_START || name === PASTE_END) return this.bracketPaste(name === PASTE_START, bytes);
    if (this.pasting) return this.plain(bytes);
    if (this.activeClass !== undefined) return name ? this.runBound(specialKey(name)) : this.plain(bytes);

    const action = this.mapped(name, bytes);
    const isVerbatim = this.nextKeyMaps?.length === 0;
    this.nextKeyMaps = undefined;
    if (action) return display.run(action, 'keymap');
    if (!name || isVerbatim) return this.plain(bytes);
    const overlay = display.inputOverlay;
    const translated = vt100Sequence(name, overlay ? undefined : display.window?.emulator.screen.modes);
    if (overlay && translated?.length !== 1) display.guard(() => overlay.key({ name }));
    else if (translated) display.guard(() => display.deliver(translated));
    else this.plain(bytes);
  }

  mouse(event: MouseEvent): void {
    const { display } = this;
    if (this.ignoresTyping || display.cover) return;
    const region = display.regionAt(event.x, event.y);
    if (!region) return;
    if (region !== display.focus) {
      if (display.settings.mousetrack && isLeftClick(event)) display.setFocus(region);
      return;
    }
    const { overlay, window, area, pan } = region;
    const inside = { ...event, x: event.x - area.x, y: event.y - area.y };
    if (inside.y >= area.rows) return;
    if (overlay) return display.guard(() => overlay.mouse?.(inside));
    const report =
      window && encodeMouse({ ...inside, x: inside.x + pan.x, y: inside.y + pan.y }, window.emulator.screen.modes);
    if (report) display.guard(() => window.send(Buffer.from(report, 'latin1'), display));
  }

  private keymaps(): readonly KeymapName[] {
    if (this.display.cover) return [];
    return this.nextKeyMaps ?? (this.display.inputOverlay ? ['user', 'edit', 'default'] : ['user', 'default']);
  }

  private asSent(sequence: string): string {
    return encodeText(sequence, this.display.terminal.options.encoding).toString('latin1');
  }

  private mapped(name: string | undefined, bytes: string): Action | undefined {
    const { session, window } = this.display;
    const application = name !== undefined && isInApplicationMode(name, window?.emulator.screen.modes);
    for (const keymap of this.keymaps()) {
      const table = session.bindings.keymaps[keymap];
      const byName = (application: boolean) =>
        name === undefined ? undefined : table.get(keymapId({ name, application }));
      const bySequence = ({ key }: KeymapEntry) => 'sequence' in key && this.asSent(key.sequence) === bytes;
      const entry = (application ? byName(true) : undefined) ?? byName(false) ?? [...table.values()].find(bySequence);
      if (entry) return entry.action;
    }
    return undefined;
  }

  /** Pasted text is never a command. The brackets go on only to a program that asked for them. */
  private bracketPaste(starts: boolean, bracket: string): void {
    const { display } = this;
    this.pasting = starts;
    if (!display.inputOverlay && display.window?.emulator.screen.modes.bracketedPaste)
      display.guard(() => display.deliver(bracket));
  }

  private runBound(key: KeyId): void {
    const { display } = this;
    const className = this.activeClass!;
    this.enterClass(undefined);
    const action = display.session.bindings.keysOf(className, display.user.escape).get(key);
    if (action) display.run(action, 'key');
  }
}
