import { rawByte } from '../os/text.ts';
import { type Encoding, REPLACEMENT, UTF8 } from './encodings.ts';

/** Turns a stream of bytes into text, across chunks. What is no character stays as raw bytes, so nothing is lost. */
export class StreamDecoder {
  private readonly partial: number[] = [];

  constructor(readonly encoding: Encoding) {}

  /** True between the bytes of one character. */
  get isMidCharacter(): boolean {
    return this.partial.length > 0;
  }

  decode(bytes: Uint8Array): string {
    let text = '';
    for (const byte of bytes) {
      if (this.isMidCharacter && !this.continues(byte)) text += this.flush();
      if (byte < 0x80 && !this.isMidCharacter) {
        text += String.fromCharCode(byte);
        continue;
      }
      this.partial.push(byte);
      if (this.partial.length === this.encoding.length(this.partial[0]!)) text += this.finishCharacter();
    }
    return text;
  }

  /** Gives up on an unfinished character. */
  flush(): string {
    return this.partial.splice(0).map(rawByte).join('');
  }

  private continues(byte: number): boolean {
    return this.encoding === UTF8 ? (byte & 0xc0) === 0x80 : byte >= 0x40;
  }

  private finishCharacter(): string {
    const code = this.encoding.decode(this.partial.reduce((packed, byte) => packed * 256 + byte));
    if (code === REPLACEMENT) return this.flush();
    this.partial.length = 0;
    return String.fromCodePoint(code);
  }
}

export function decodeBytes(bytes: Uint8Array, encoding: Encoding): string {
  const decoder = new StreamDecoder(encoding);
  return decoder.decode(bytes) + decoder.flush();
}
