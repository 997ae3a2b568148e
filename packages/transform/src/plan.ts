/**
 * What to edit in one file, by position. It is plain data and names no syntax tree, so that every host applies the same
 * decisions: docs/emitted-code.md gives the code for each part.
 *
 * Positions count UTF-16 units from the start of the text that was planned. The span of an expression includes its
 * parentheses. Parsers disagree on whether a node starts before or after its decorators and modifiers, but agree on
 * where it ends, so find a node in another tree by its kind and its `end`.
 */
import type { LiteralOptions } from '@kronicler/config';

export interface Span {
  start: number;
  end: number;
}

/**
 * How the file reaches the runtime.
 * - `import`: an ES module.
 * - `require`: CommonJS.
 * - `script`: may be run as a classic script, where `require` is missing or is another loader's.
 * - `global`: through the global that `kronicler/register` defines.
 */
export type Link = 'import' | 'require' | 'script' | 'global';

export interface Plan {
  /** Project-relative, with `/`. */
  file: string;
  link: Link;
  /** Starts every name emitted inside a function. The file does not hold it. */
  localPrefix: string;
  /** Starts every name emitted at the top level. Outside ES modules it differs from file to file. */
  filePrefix: string;
  /** From the first statement after the directives to the end of the last. */
  statements: Span;
  /** In source order, outer before inner. */
  sites: Site[];
  removals: Removal[];
  warnings: Warning[];
}

/** What the runtime is told of a site. */
export interface SiteOptions extends Omit<LiteralOptions, 'name' | 'settle'> {
  /** The names that the parameter list binds. If present, the entry probe is called with their values. */
  parameters?: string[];
}

export interface Site {
  name: string;
  line: number;
  flags: number;
  /** Present with `SITE_OPTIONS`. */
  options?: SiteOptions;
  /** The body: a block with its braces, or an arrow's expression. It ends where the function ends. */
  body: Span;
  /**
   * What goes inside `try`: the expression, or the block's content after its directives. In a constructor with parameter
   * properties it starts after the `super()` statement.
   */
  content: Span;
  /**
   * - `concise`: an arrow's expression, assigned to `$r`.
   * - `labelled`: the statements go in the `$body` block, and each `return` breaks out of it.
   * - `direct`: the statements go straight in `try`, and any `return` stays a `return`.
   */
  shape: 'concise' | 'labelled' | 'direct';
  /** A `return` is nested in a function that suspends. */
  returnsFromBlock: boolean;
  /** The constructor of a class that extends another. */
  isDerived: boolean;
  /** The expression of a `concise` site. */
  result?: Operand;
  /** Function declarations that would clash inside `try`, in source order. */
  hoists: Hoist[];
  /** Edits to the function's own code, outer before inner. Those of nested functions are in their own sites. */
  steps: Step[];
  /** The calls of React hooks in the function's own code. */
  hooks: HookCall[];
}

export interface HookCall {
  /** As `useState` or `React.useState`. */
  callee: string;
  /** The declaration that takes its result, or else the call. */
  span: Span;
}

export interface Operand extends Span {
  /** It is or may give an anonymous function or class, which would be named after a variable that it is assigned to. */
  anonymous: boolean;
}

/** A declaration that becomes `var name = function () {}` at the top of the block. */
export interface Hoist extends Span {
  name: string;
  id: Span;
  /** TypeScript overload signatures of the function, to be removed. */
  signatures: Span[];
}

/** An `await` or `yield` expression. The first two flags matter only to text, where semicolons may be left out. */
export interface Suspension extends Span {
  startsStatement: boolean;
  endsStatement: boolean;
  /** An error's message may quote it, as it does a callee. */
  quoted: boolean;
  /** It is the callee of `new`, where older SWCs drop the parentheses of an optional chain. */
  constructed: boolean;
}

export interface Resource extends Span {
  name: string;
  /** Numbers the `$d` variable, within the site. */
  slot: number;
  /** The position of the comma that follows this declarator. */
  comma?: number;
}

export type Step =
  | ({ kind: 'return'; operand?: Operand } & Span)
  | ({ kind: 'await'; operand: Operand } & Suspension)
  /** An `await` whose value is iterated. It stays as errors quote it, and another step has its RESUME. */
  | ({ kind: 'wait'; operand: Operand } & Span)
  /** A statement that RESUME follows. `var` may be where only one statement can stand. */
  | ({ kind: 'resume-after'; needsBlock: boolean } & Span)
  | ({ kind: 'yield'; operand?: Operand } & Suspension)
  | ({ kind: 'yield*'; operand: Operand } & Suspension)
  /** A `catch` or `finally` block that starts with RESUME. */
  | ({ kind: 'resume' } & Span)
  /** A `finally` block that holds a `return`, and so saves `$r` and restores it. */
  | ({ kind: 'keep-result'; slot: number } & Span)
  /** A loop that suspends in its head, with its labels. */
  | ({ kind: 'resuming-loop'; body: Span } & Span)
  /** The operand of `for await`. `subject` is how an error's message starts if it is not iterable. */
  | ({ kind: 'for-await'; operand: Operand; subject: string } & Span)
  /** A block, other than the function's body, that declares an `await using` resource. */
  | ({ kind: 'resource-block' } & Span)
  /** An `await using` declaration. */
  | ({ kind: 'resources'; resources: Resource[]; shared: boolean } & Span)
  /** The declaration in `for (await using a of x) body`. */
  | ({ kind: 'loop-resource'; resource: Resource; body: Span } & Span)
  /** A statement, with its labels, that suspends where no probe can go. */
  | ({ kind: 'leave' } & Span);

/** A `@capture` decorator, or the import that only such decorators used. */
export interface Removal extends Span {
  kind: 'decorator' | 'import' | 'specifier';
  /** Text that must stand in its place for the rest to parse as before. */
  filler: string;
  /** The position of the comma that goes with a specifier. */
  comma?: number;
}

export type WarningCode =
  | 'unattached-marker'
  | 'unknown-marker'
  | 'unknown-option'
  | 'invalid-option'
  | 'uncapturable'
  /** The file was left alone. Show this only if the user's own compiler accepts the file. */
  | 'unparsed';

export interface Warning {
  code: WarningCode;
  line: number;
  /** Starts with `file:line: `. */
  message: string;
}
