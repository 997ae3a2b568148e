import type { Source } from '@kronicler/query';
import type { WorkerSettings } from '../worker-messages.ts';
import type { Parameters } from './parameters.ts';

export interface Question {
  source: Source;
  parameters: Parameters;
  settings: WorkerSettings;
}

export interface Content {
  headers: Record<string, string>;
  /** A generator is streamed, as fast as the client reads. It gives at least one piece, and holds nothing before that. */
  body: string | AsyncGenerator<string>;
}

export interface Route {
  /** Any other is refused. */
  parameters: readonly string[];
  /** A `RangeError` is the client's fault, and its message is sent with status 400. */
  answer(question: Question): Promise<Content>;
}
