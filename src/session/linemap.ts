// Maps line ends and backspace between a window and its device.

export const MAP_SOURCES = { cr: 0x0d, lf: 0x0a, bs: 0x08, del: 0x7f } as const;
export const MAP_RESULTS = { cr: '\r', lf: '\n', crlf: '\r\n', bs: '\b', del: '\x7f', none: '' } as const;

export type LineMap = Partial<Record<keyof typeof MAP_SOURCES, keyof typeof MAP_RESULTS>>;

export interface LineMaps {
  readonly fromDevice: LineMap;
  readonly toDevice: LineMap;
}

export const NO_LINE_MAPS: LineMaps = { fromDevice: {}, toDevice: {} };

export class LineMapper {
  private readonly results = new Map<number, string>();
  private afterCr = false;

  private constructor(map: LineMap) {
    for (const [source, result] of Object.entries(map))
      this.results.set(MAP_SOURCES[source as keyof LineMap], MAP_RESULTS[result]);
  }

  /** Undefined for a map that changes nothing. */
  static for(map: LineMap): LineMapper | undefined {
    return Object.keys(map).length > 0 ? new LineMapper(map) : undefined;
  }

  /** A CR LF pair stays one line end, even when it is split across calls. */
  map(bytes: Uint8Array): Uint8Array {
    const output = Buffer.allocUnsafe(bytes.length * 2);
    const afterMappedCr = this.results.get(MAP_SOURCES.cr) ?? '\r';
    let length = 0;
    for (const byte of bytes) {
      let result = this.results.get(byte);
      if (byte === MAP_SOURCES.lf && this.afterCr) {
        if (afterMappedCr.includes('\n') || (afterMappedCr === '\r' && result === '\r')) result = '';
        else if (afterMappedCr === '\r' && result === '\r\n') result = '\n';
      }
      if (result === undefined) output[length++] = byte;
      else length += output.write(result, length, 'latin1');
      this.afterCr = byte === MAP_SOURCES.cr;
    }
    return output.subarray(0, length);
  }
}
