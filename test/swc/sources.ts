/** Files on which the plugin could part from packages/transform. None is run. */

export const MARKERS = `
// @capture
const attachedToNothing = 1;
// @capture-ignore
let nothingToIgnore;
// @capture-igonre
// @capture nmae="x" settle=maybe warmup=-1 maxLength=7 sanitize name="" gc="all"
function wrongOptions() {}
// @capture name='unclosed
function unclosed() {}
/** Adds. @capture name=sum args="values", warmup=3 -- a remark */
function documented(a, { b, c: [d] = [] }, ...rest) { return a; }
/** Prose that mentions @capture in passing. */
function prose() {}
/*! @capture name=7 preset=12 cpu=false @see other */ function tagged() {}
// @capture(), a decorator that was commented out
// @capture/package user@capture.example
function lookalikes() {}
first(); // @capture
function afterTrailing() {}
const strings = ['// @capture', "/* @capture */", \`\${/* @capture */ () => 1} // @capture\`, /\\/\\/ @capture'/];
// @capture name="caf\u00e9 \u{1F600} \u0007"
const \u00e9t\u00e9 = memo(wrap(() => 1), 2);\u2028// @capture errors\r
export default async function* () { yield; }\r// @capture settle
exports.either = cond ? () => 1 : function () { return 2; };
// @capture
function outer() { return async () => { await 1; }; }
// @capture memory=false
function redeclares(a) { function a() {} var b; function b() {} }
`;

export const JSX = `
// @capture
export const Page = ({ items }) => (
  <ul title="// @capture" data-x='"' onClick={/* @capture */ () => 1} {...rest}>
    It's // @capture, and \`
    {items.map(/* @capture name=row */ (item) => <a.b x:y="1" z=<i /> >{...item}<></></a.b>)}
  </ul>
);
// @capture
function afterJsx() {}
`;

export const TYPES = `
import type { Thing } from 'a//b';
type Url = \`https://\${string}\` | '/* @capture */';
// @capture
interface Erased { method(): void }
// @capture name=loaded
export function load(id: number): void;
export function load(id: string): void;
export function load(this: Window, id: unknown) {}
// @capture
declare function declared(): void;
function declaredNext() {}
enum Level { Low = 1, High = compute(() => 2) }
const enum Key { A = 'a' }
export namespace Outer.Inner {
  // @capture
  export function exported() {}
  // @capture
  export const arrow = () => 1;
  export const holder = { method() {} };
  holder.later = function () {};
  export class Nested { method() {} }
}
// @capture cpu
export abstract class Shapes<T> extends Base implements Other {
  [index: string]: unknown;
  abstract area(): number;
  declare kind: string;
  field = () => 1;
  private hidden = () => 2;
  protected static async *guarded() {}
  static shared = { make: () => 3 };
  #secret = function () {};
  // @capture
  constructor(a: number);
  constructor(private readonly a = () => 4) { super(); this.field = () => 5; }
  // @capture name=picked
  pick(a: 1): void;
  pick(a: unknown) {}
  [Key.A]() {}
  [Symbol.iterator] = () => 6;
  // @capture-ignore
  ignored = () => { function inside() {} };
  static { const inBlock = () => 7; }
}
const cast = (<T,>(x: T) => x) as unknown satisfies Thing;
const accessors = { get a() { return 1; }, set a(value) {}, 1e3() {}, 2n() {}, ''() {}, [a.b]() {} };
async function resources() {
  // @capture
  await using one = open(() => 1), two = { close() {} };
}
router?.route('/a').get(guard(async () => {})).post(() => {});
`;

export const DECORATORS = `
import { capture, capture as timed, flush } from 'kronicler';
import * as kr from 'kronicler';
@capture({ name: 'Renamed', errors: true })
@other({ text: ')' })
export class Orders extends Base {
  static count = () => 1;
  constructor(private id = 1) { super(); }
  @timed({ args: 'types', warmup: 2 } as const) @other save(order) {}
  @other
  // @capture name=between
  @other() load() {}
  @kr.capture field = async () => 1;
  @capture() private ['a' + b]() {}
  @capture({}) static get total() { return 1; }
  @capture({ name }) dynamic() {}
  @capture(options) protected alsoDynamic() {}
  @capture({ nmae: 'x' }) wrong() {}
  @capture count = 1;
  private unmarked() {}
}
export class Plain { @kr.capture({ settle: true }) get() { return 1; } set() {} }
export default class { @capture method() {} other = () => 1; }
const Held = class { @timed method() {} static make = () => 1; };
`;

/** Beyond legacy decorators. */
export const STANDARD_DECORATORS = `
class Private {
  @capture #method() { return () => 1; }
  @other get #value() { return 1; }
  @capture accessor held = () => 1;
  @other field = () => 2;
}
const Expression = @capture class { method() {} static make = () => 1; };
export default @capture class { method() {} }
`;

export const SLOPPY = `
// @capture
function intercepted(o) { with (o) { return function inside() {}; } }
function asm() { 'use asm'; function inner() {} }
module.exports = { named() {}, nested: { deep: () => 1 } };
let Cart = Cart_1 = class { add() {} }, Box = _classThis = class { add() {} }, A = B1 = class { add() {} };
lone_2 = class { add() {} };
Thing.prototype.method = function () { this.callback = () => 1; };
label: for (;;) switch (a) { case 1: do { var twin = () => 1; } while ((twin = () => 2)); }
`;
