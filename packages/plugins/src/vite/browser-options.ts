import { ConfigError } from '@kronicler/config';

export interface BrowserOptions {
  /** Where a production build sends its calls: a path such as `/calls`, or a URL. Without it, nothing is recorded. */
  endpoint?: string;
}

/** Gives `undefined` when capture in the browser is off. */
export function checkBrowserOptions(given: unknown, origin: string): BrowserOptions | undefined {
  if (given === false) return undefined;
  if (given === undefined || given === true) return {};
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new ConfigError(`${origin}: "browser" must be false, or an object such as { endpoint: "/calls" }.`);
  }
  const { endpoint, ...others } = given as Record<string, unknown>;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) {
    throw new ConfigError(`${origin}: unknown option "browser.${unknown}". Did you mean "browser.endpoint"?`);
  }
  // An environment variable that is unset or blank.
  if (endpoint === undefined || endpoint === '') return {};
  if (typeof endpoint !== 'string' || !/^(?:https?:\/\/|\/)/i.test(endpoint) || !URL.canParse(endpoint, 'http://a')) {
    throw new ConfigError(
      `${origin}: "browser.endpoint" must be a path that starts with "/", or an http or https URL, ` +
        `but is ${JSON.stringify(endpoint)}.`,
    );
  }
  return { endpoint };
}
