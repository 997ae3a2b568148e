/** A request's query string. What is wrong with it is a `RangeError` that names the parameter. */
import type { Filter, FunctionId } from '@kronicler/query';
import { parseBucketNs } from '@kronicler/query/charts';
import { parseDuration } from '@kronicler/text/duration';
import { epochNow, parseTime } from '@kronicler/text/time';

export const FILTER_PARAMETERS: readonly string[] =
  'name file function since until run service release host errors minDuration'.split(' ');
const REPEATING = ['name', 'file', 'function'];
const MAX_REPEATS = 200;

function parseFunction(text: string): FunctionId {
  let pair: unknown;
  try {
    pair = JSON.parse(text);
  } catch {
    // Refused below.
  }
  if (Array.isArray(pair) && pair.length === 2 && pair.every((part) => typeof part === 'string')) {
    return { file: pair[0], name: pair[1] };
  }
  throw new RangeError('write a function as JSON: ["src/cart.ts","priceCart"].');
}

export class Parameters {
  readonly #values: URLSearchParams;

  constructor(search: string, known: readonly string[]) {
    this.#values = new URLSearchParams(search);
    for (const name of new Set(this.#values.keys())) {
      if (!known.includes(name)) {
        throw new RangeError(`Unknown parameter "${name.slice(0, 100)}". This route takes ${known.join(', ')}.`);
      }
      const most = REPEATING.includes(name) ? MAX_REPEATS : 1;
      if (this.#values.getAll(name).length > most) {
        throw new RangeError(`${name}: it may be given ${most === 1 ? 'once' : `${most} times`} at most.`);
      }
    }
  }

  text(name: string): string | undefined {
    return this.#values.get(name) ?? undefined;
  }

  parsed<T>(name: string, parse: (text: string) => T): T | undefined {
    return this.#each(name, parse)?.[0];
  }

  /** `?exact`, `?exact=1` and `?exact=true` are on. */
  flag(name: string): boolean | undefined {
    return this.parsed(name, (text) => {
      if (!/^(|1|true|0|false)$/i.test(text)) throw new RangeError('it must be true or false.');
      return !/^(0|false)$/i.test(text);
    });
  }

  whole(name: string, least: number, most: number = Number.MAX_SAFE_INTEGER): number | undefined {
    return this.parsed(name, (text) => {
      if (/^\d{1,16}$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
      const bounds = most === Number.MAX_SAFE_INTEGER ? `${least} up` : `${least} to ${most}`;
      throw new RangeError(`it must be a whole number from ${bounds}.`);
    });
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    return this.parsed(name, (text) => {
      if (!choices.includes(text as T)) throw new RangeError(`it must be one of ${choices.join(', ')}.`);
      return text as T;
    });
  }

  bucketNs(): number | undefined {
    return this.parsed('bucket', parseBucketNs);
  }

  filter(): Filter {
    const nowNs = epochNow();
    const time = (name: string, edge: 'start' | 'end'): bigint | undefined =>
      this.parsed(name, (text) => {
        const ns = parseTime(text, { nowNs, edge });
        if (ns < -(10n ** 21n) || ns > 10n ** 21n) throw new RangeError('it is too far from now to be a date.');
        return ns;
      });
    const [sinceNs, untilNs] = [time('since', 'start'), time('until', 'end')];
    if (sinceNs !== undefined && untilNs !== undefined && sinceNs >= untilNs) {
      throw new RangeError('since: it must be before until.');
    }
    return {
      names: this.#each('name', String),
      files: this.#each('file', String),
      functions: this.#each('function', parseFunction),
      sinceNs,
      untilNs,
      run: this.text('run'),
      service: this.text('service'),
      release: this.text('release'),
      host: this.text('host'),
      errorsOnly: this.flag('errors'),
      minDurationNs: this.parsed('minDuration', parseDuration),
    };
  }

  /** The same query with one parameter changed. */
  with(name: string, value: number): string {
    const changed = new URLSearchParams(this.#values);
    changed.set(name, String(value));
    return `?${changed}`;
  }

  #each<T>(name: string, parse: (text: string) => T): T[] | undefined {
    try {
      return this.#values.has(name) ? this.#values.getAll(name).map((text) => parse(text)) : undefined;
    } catch (error) {
      throw error instanceof RangeError ? new RangeError(`${name}: ${error.message}`) : error;
    }
  }
}
