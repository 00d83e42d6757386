import { Vt100, Vt420 } from './dec.ts';
import { Ibm3151 } from './ibm3151.ts';
import { Wyse50, Wyse60 } from './wyse.ts';

const MODELS = {
  ibm3151: (options) => new Ibm3151(options),
  wy50: (options) => new Wyse50(options),
  wy60: (options) => new Wyse60(options),
  vt100: (options) => new Vt100(options),
  vt220: (options) => new Vt420({ model: 220, ...options }),
  vt420: (options) => new Vt420(options),
  vt520: (options) => new Vt420({ model: 520, ...options }),
};

export const SIMULATED_TYPES = Object.keys(MODELS);

/** A terminal just switched on. Options: `pages`, `cols`. */
export function simulate(type, options = {}) {
  return MODELS[type](options);
}
