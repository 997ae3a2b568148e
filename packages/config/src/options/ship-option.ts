/** The config file's `ship`. Programs read it as they start; builds only check it. No message repeats a URL. */
import { ConfigError } from '../config-error.ts';
import { readDuration } from '../duration.ts';
import { nearestName } from '../nearest-name.ts';

export interface ShipOption {
  /** A ClickHouse URL, without a password. */
  to?: string;
  /** Leaves the rows out. */
  rollupsOnly?: boolean;
  /** The base URL of an OTLP/HTTP receiver. */
  otlp?: string;
  /** Sends OTLP one signal alone. */
  only?: 'metrics' | 'traces';
  /** Calls that take this long become traces. */
  slow?: string;
  /** Between passes, such as `30s`. */
  interval?: string;
}

const isUrl = (value: unknown): boolean => typeof value === 'string' && /^https?:\/\//i.test(value);
const isDuration = (value: unknown): boolean => typeof value === 'string' && readDuration(value) !== undefined;

const FIELDS: Record<keyof ShipOption, [expected: string, accepts: (value: unknown) => boolean]> = {
  to: ['a URL such as "https://host:8443/kronicler"', isUrl],
  rollupsOnly: ['true or false', (value) => typeof value === 'boolean'],
  otlp: ['a URL such as "http://localhost:4318"', isUrl],
  only: ['"metrics" or "traces"', (value) => value === 'metrics' || value === 'traces'],
  slow: ['a duration such as "100ms"', isDuration],
  interval: ['a duration such as "30s"', isDuration],
};

export function checkShipOption(option: unknown, place: string): void {
  if (typeof option !== 'object' || option === null || Array.isArray(option)) {
    throw new ConfigError(`${place}: "ship" must be an object, such as { "to": "https://host:8443/kronicler" }.`);
  }
  for (const [key, value] of Object.entries(option)) {
    if (/password|user|token|header/i.test(key) || (isUrl(value) && /:\/\/.*:.*@|[?&]password=/is.test(value))) {
      const flag =
        key === 'otlp' ? 'OTEL_EXPORTER_OTLP_HEADERS' : 'KRONICLER_CLICKHOUSE_USER and KRONICLER_CLICKHOUSE_PASSWORD';
      throw new ConfigError(`${place}: "ship" must hold no credentials. Set ${flag} in the program's environment.`);
    }
    if (!Object.hasOwn(FIELDS, key)) {
      throw new ConfigError(
        `${place}: "ship" has an unknown key. Did you mean "${nearestName(key, Object.keys(FIELDS))}"?`,
      );
    }
    const [expected, accepts] = FIELDS[key as keyof ShipOption];
    if (!accepts(value)) throw new ConfigError(`${place}: "ship.${key}" must be ${expected}.`);
  }
}
