/** The parser is a native addon, so it is loaded only for a file that needs it, and may turn out to be unavailable. */
import { createRequire } from 'node:module';
import type * as Oxc from 'oxc-parser';

export class ParserUnavailable extends Error {}

let loaded: typeof Oxc | Error | undefined;

function load(): typeof Oxc | Error {
  // The parser keeps the errors of its search for a binding, and their stacks would keep a Jest sandbox alive.
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return createRequire(import.meta.url)('#parser');
  } catch (error) {
    return new ParserUnavailable(`nothing is captured, since the parser cannot load: ${reasonFor(error as Error)}`);
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

function reasonFor(error: Error): string {
  const messages: string[] = [];
  for (let link: Error | undefined = error; link; link = link.cause as Error | undefined) messages.push(link.message);
  if (messages.some((message) => /addons is disabled|--allow-addons/.test(message))) {
    const remedy = 'permission' in process ? 'Add --allow-addons' : 'Leave out --no-addons';
    return `it is a native addon, and this process may load none. ${remedy}.`;
  }
  const cause = messages.find((message) => !/^Cannot find (module|native binding)/.test(message));
  if (cause) return `${cause.split('\n', 1)[0].replace(/\.$/, '')}.`;
  return `oxc-parser is not installed for ${process.platform} ${process.arch}. Install again, with optional dependencies and a supported Node.`;
}

/** Loads the parser. Gives a line for the user if that fails. */
export function parserFault(): string | undefined {
  loaded ??= load();
  return loaded instanceof Error ? loaded.message : undefined;
}

function parser(): typeof Oxc {
  loaded ??= load();
  if (loaded instanceof Error) throw loaded;
  return loaded;
}

export const parseSync: typeof Oxc.parseSync = (...args) => parser().parseSync(...args);
export const rawTransferSupported: typeof Oxc.rawTransferSupported = () => parser().rawTransferSupported();
