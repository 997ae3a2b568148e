/** For each option: what it must be, in words, and the test of that. */
export type OptionRules = Record<string, [expected: string, accepts: (value: unknown) => boolean]>;

/** Throws a `TypeError` that starts with `place` unless every option that is given is known and suits its rule. */
export function checkOptions(place: string, options: unknown, rules: OptionRules): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError(`${place}: the options must be an object.`);
  }
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key)) {
      throw new TypeError(`${place}: unknown option "${key}". The options are ${Object.keys(rules).join(', ')}.`);
    }
    const [expected, accepts] = rules[key];
    if (value !== undefined && !accepts(value)) throw new TypeError(`${place}: "${key}" must be ${expected}.`);
  }
}
