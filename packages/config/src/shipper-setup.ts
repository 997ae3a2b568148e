/** What an application's thread gives the thread that ships for it. Bundled runtimes hold this shape, so it only grows. */
import type { Environment } from './environment.ts';

export const SHIPPER_RUNNING = 0;
/** Every destination failed when it was last tried. */
export const SHIPPER_FAILING = 1;
export const SHIPPER_ENDED = 2;

export interface ShipperSetup {
  /** The URL of the module to load. */
  program: string;
  dir: string;
  configFile: string | undefined;
  environment: Environment;
  /** One word, which the shipper keeps at one of the values above. Any message asks it for a last pass. */
  state: Int32Array;
}
