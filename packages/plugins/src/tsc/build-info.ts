/**
 * An incremental build skips what its build info calls up to date, and knows nothing of probes. But it rebuilds if the
 * info is from another compiler version. So on disk the version carries a stamp of the settings, which is taken off
 * only while they are the same. Plain tsc never takes it off, and so rebuilds without probes.
 */
import { createHash } from 'node:crypto';
import type { Settings } from '@kronicler/config';
import { fingerprint } from '../core/fingerprint.ts';

/** First in TypeScript 7, and last before it. */
const VERSION = /(?<=^\{"version":")[^"]*|(?<=,"version":")[^"]*(?="\}$)/;

export class Stamp {
  readonly #plain: string;
  readonly #stamped: string;

  constructor(version: string, settings: Settings[]) {
    const digest = createHash('sha256').update(settings.map((each) => fingerprint(each)).join('\n'));
    this.#plain = version;
    this.#stamped = `${version}+kronicler.${digest.digest('hex').slice(0, 12)}`;
  }

  isOn(info: string): boolean {
    return VERSION.exec(info)?.[0] === this.#stamped;
  }

  /** What goes on disk. */
  apply(info: string): string {
    return info.replace(VERSION, (found) => (found === this.#plain ? this.#stamped : found));
  }

  /** What the compiler is shown. */
  remove(info: string): string {
    return info.replace(VERSION, (found) => {
      if (found === this.#plain) return `${found}+without-kronicler`;
      return found === this.#stamped ? this.#plain : found;
    });
  }
}
