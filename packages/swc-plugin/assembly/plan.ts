/** What to edit in one file. It mirrors the plan of packages/transform, with nodes in place of positions. */
import { Value } from './config/value';
import { NONE, Node } from './tree/node';

/** How the file reaches the runtime. */
export enum Link {
  Import,
  Require,
  /** It may be run as a classic script, where `require` is missing or is another loader's. */
  Script,
}

export class Plan {
  link: Link = Link.Script;
  localPrefix: string = '';
  filePrefix: string = '';
  /** In source order. */
  sites: Site[] = [];
  /** `@capture` decorators, and the imports that only they used. */
  removals: Node[] = [];
  /** The object literals whose methods use `super`. */
  objectsWithSuper: Node[] = [];

  constructor(public file: string) {}
}

export enum SiteShape {
  /** An arrow's expression, assigned to `$r`. */
  Concise,
  /** The statements go in the `$body` block, and each `return` breaks out of it. */
  Labelled,
  /** The statements go straight in `try`. */
  Direct,
}

export class Site {
  name: string = '';
  line: i32 = 0;
  flags: i32 = 0;
  /** What the runtime is told of it. Present with `SITE_OPTIONS`. */
  options: Value | null = null;
  /** If present, the entry probe is called with their values. */
  parameters: Node[] | null = null;
  /** The runtime is given what it throws. */
  keepsError: bool = false;
  shape: SiteShape = SiteShape.Direct;
  /** A `return` is nested in a function that suspends. */
  returnsFromBlock: bool = false;
  /** A block, or an arrow's concise body. */
  body: Node = NONE;
  /** The first statement that goes inside `try`. */
  content: Node = NONE;
  /** Function declarations that would clash inside `try`, in source order. */
  hoists: Node[] = [];
  /** Edits to the function's own code, outer before inner. */
  steps: Step[] = [];

  has(flag: i32): bool {
    return (this.flags & flag) !== 0;
  }
}

export enum StepKind {
  Return,
  Await,
  /** An `await` whose value is iterated. It stays as errors quote it, and another step has its RESUME. */
  Wait,
  /** A statement that RESUME follows. */
  ResumeAfter,
  /** A loop that suspends in its head. */
  ResumingLoop,
  /** Also `yield*`. */
  Yield,
  /** A `catch` or `finally` block that starts with RESUME. */
  Resume,
  /** A `finally` block that holds a `return`, and so saves `$r` and restores it. */
  KeepResult,
  ForAwait,
  /** A block, other than the function's body, that declares an `await using` resource. */
  ResourceBlock,
  /** An `await using` declaration. */
  Resources,
  /** The loop `for (await using a of x)`. */
  LoopResource,
  /** The helper's call that SWC has made of an `await using` resource. */
  LoweredResource,
  /** A statement that suspends where no probe can go. */
  Leave,
}

export class Step {
  /** Numbers its first variable, within the site. */
  slot: i32 = 0;
  /** Its scope declares more than one resource. */
  shared: bool = false;

  constructor(
    public kind: StepKind,
    public node: Node,
  ) {}
}
