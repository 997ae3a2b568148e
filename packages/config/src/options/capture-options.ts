/** The options that a comment, a decorator, `capture()`, `span()`, a preset and a config rule all share. */
import { type OptionKind, SWITCH } from './option-kinds.ts';

/** Those that can be written as literals. Code adds the ones that are functions or objects. */
export interface LiteralOptions {
  /** Takes the place of the qualified name. On a class, of the class's name. */
  name?: string;
  /** Times a plain function until the promise that it returns settles. */
  settle?: boolean;
  /** Takes the options that `preset()` gives this name, now or later. Options written here outrank them. */
  preset?: string;
  /** Records user and system CPU time during the call: the thread's where Node has it, and otherwise the process's. */
  cpu?: boolean;
  /** Records how the heap changed during the call, and its peak. */
  memory?: boolean;
  /** Collects garbage before the call, and records the pauses inside it. `'pauses'` records without collecting. */
  gc?: boolean | 'pauses';
  /** Records the arguments. `true` is `'shapes'`. */
  args?: boolean | 'types' | 'shapes' | 'values';
  /** Records the type, message and stack of what the call throws. */
  errors?: boolean;
  /** The most characters kept of one argument or of an error's message. The default is 200. */
  maxLength?: number;
  /** Ignores this many first calls. */
  warmup?: number;
}

const MAX_TEXT_LENGTH = 4096;

const SOME_TEXT: OptionKind = { expected: 'some text', forms: ['text'] };

function wholeNumber(least: number, most: number): OptionKind {
  return { expected: `a whole number from ${least} to ${most}`, forms: [], range: [least, most] };
}

export const LITERAL_OPTIONS: Record<keyof LiteralOptions, OptionKind> = {
  name: SOME_TEXT,
  settle: SWITCH,
  preset: SOME_TEXT,
  cpu: SWITCH,
  memory: SWITCH,
  gc: { expected: 'true, false or "pauses"', forms: ['switch'], words: ['pauses'] },
  args: {
    expected: 'true, false, "types", "shapes" or "values"',
    forms: ['switch'],
    words: ['types', 'shapes', 'values'],
  },
  errors: SWITCH,
  maxLength: /* @__PURE__ */ wholeNumber(8, MAX_TEXT_LENGTH),
  warmup: /* @__PURE__ */ wholeNumber(0, 1_000_000_000),
};

/** Options that only code can give. A comment or a rule reaches them through `preset`. */
export const CODE_OPTIONS: readonly string[] = ['sanitize', 'sync', 'timer'];
