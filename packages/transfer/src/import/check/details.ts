/** Checks a row's `details`, which come as an object or as its JSON. Throws a `RangeError` that ends a sentence. */
import type { RowDetails } from '@kronicler/query';
import { maskName, maskSecrets } from '@kronicler/runtime/engine/details/secrets';

type Test = (value: unknown) => boolean;

const MAX_STORED_TEXT = 16_384;

const isText: Test = (value) => typeof value === 'string';
const isAmount: Test = (value) => Number.isFinite(value) && (value as number) >= 0;
const listOf =
  (test: Test, most: number): Test =>
  (value) =>
    Array.isArray(value) && value.length <= most && value.every(test);
const objectOf =
  (tests: Record<string, Test>): Test =>
  (value) =>
    Object.entries(tests).every(([key, test]) => test((value as Record<string, unknown> | null)?.[key]));

const PARTS: Record<keyof RowDetails, Test> = {
  cpu: objectOf({ userNs: isAmount, systemNs: isAmount }),
  heap: objectOf({ changeBytes: Number.isFinite, peakBytes: isAmount }),
  gc: objectOf({ pauses: isAmount, pauseNs: isAmount }),
  args: listOf(isText, 32),
  error: objectOf({ type: isText, message: isText, stack: isText }),
  marks: listOf(objectOf({ name: isText, atNs: isAmount }), 256),
};

/** What `args: "types"` records, as in `token: string`. */
const TYPE_ONLY = /^[\w$]+: (?:string|number|bigint|boolean|symbol|function|(?:[A-Z][a-z]+)+|Uint8Array)$/;

/** A file may come from another program, or from a release that masked less. */
function masked(details: RowDetails): RowDetails {
  const { args, error, marks } = details;
  const mask = (text: string): string => maskSecrets(text, MAX_STORED_TEXT);
  if (args) details.args = args.map((text) => (TYPE_ONLY.test(text) ? text : mask(text)));
  if (error) details.error = { type: mask(error.type), message: mask(error.message), stack: mask(error.stack) };
  if (marks) details.marks = marks.map(({ name, atNs }) => ({ name: maskName(name), atNs }));
  return details;
}

export function readDetails(value: unknown): RowDetails {
  let given = value;
  try {
    if (typeof value === 'string') given = JSON.parse(value);
  } catch {
    throw new RangeError('is not valid JSON. A spreadsheet cuts a cell at 32,767 characters.');
  }
  if (typeof given !== 'object' || given === null || Array.isArray(given)) throw new RangeError('is not an object.');
  const parts = Object.entries(given).filter(([key, part]) => Object.hasOwn(PARTS, key) && part !== null);
  const wrong = parts.find(([key, part]) => !PARTS[key as keyof RowDetails](part));
  if (wrong) throw new RangeError(`has "${wrong[0]}" in a form that \`kr export\` does not write.`);
  return masked(Object.fromEntries(parts));
}
