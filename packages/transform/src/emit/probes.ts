/**
 * All the code that any plugin emits. docs/emitted-code.md explains it. The SWC plugin's templates are generated from
 * this file, and its parser knows only as much JavaScript as is used here. The notation:
 *
 *   $name    a variable of the site        %0     an argument: an expression
 *   $$name   a variable of the file        @0     an argument: a variable's name
 *   ...0     an argument: statements, or a call's arguments
 *
 * V8 names an anonymous function after a variable that it is assigned to, unless the variable is in parentheses.
 */

// Once in a file

/** %0 is the runtime's module. */
export const IMPORT_RUNTIME: string = 'import { v1 as $$v1 } from %0;';
export const REQUIRE_RUNTIME: string = "var $$v1 = typeof require == 'function' && require(%0).v1;";
export const TRY_RUNTIME: string = 'try { var $$v1 = require(%0).v1; } catch ($$e) {}';

/** ...0 is empty or WITHOUT_RUNTIME, %1 is the file, and @2 holds the runtime's `v1`. */
export const REGISTRATION: string = `
  var $$exit;
  function $$site($n, $l, $g, $o) { ...0 var $r = @2(); $$exit = $r.exit; return $r.site(%1, $n, $l, $g, $o); }`;
export const WITHOUT_RUNTIME: string = "if (typeof @0 != 'function') return function () { return 0; };";
/** ...1 is the name, the line, the flags and any options. */
export const SITE: string = 'function @0() { return (@0 = $$site(...1))(); }';
export const SITE_WITH_ARGUMENTS: string = 'function @0() { return (@0 = $$site(...1)).apply(void 0, arguments); }';

// A site: one of the entries, then one of the guards round its content

const ENTER = "typeof @0 == 'function' ? @0(...1) : 0";
export const ENTER_PLAIN: string = `var $t = ${ENTER};`;
export const ENTER_PLAIN_WITH_RESULT: string = `var $t = ${ENTER}, $r;`;
export const ENTER_FRAMED: string = `var $f = ${ENTER}, $r, $v;`;

const EXIT = 'finally { $f && $f.exit(); }';
export const GUARD_PLAIN: string = 'try { ...0 $t &= -2; } finally { $t && $$exit($t); }';
export const GUARD_PLAIN_WITH_RESULT: string = 'try { ...0 } finally { $t && $$exit($t, $r); }';
export const GUARD_FRAMED: string = `try { ...0 } ${EXIT}`;
export const GUARD_ASYNC_GENERATOR: string = `try { ...0 } catch ($e) { $f && $f.fail(); throw $e; } ${EXIT}`;
export const GUARD_KEEPING_ERROR: string = `try { ...0 } catch ($e) { $f && $f.fail($e); throw $e; } ${EXIT}`;

export const CONCISE_CONTENT: string = '($r) = %0;';
export const LABELLED_CONTENT: string = '$body: { ...0 ($r) = void 0; }';
/** At ES5, tsc and SWC take `break` to the label of a plain block for a break from the outermost loop in it. */
export const LABELLED_TRY: string = '$body: try { ...0 ($r) = void 0; } finally {}';

export const RESULT: string = '$r';
export const UNDEFINED: string = 'void 0';
export const FINISH_PLAIN: string = '$t &= -2; return %0;';
export const FINISH_FRAMED: string = 'return $f ? $f.result(%0) : %0;';
/** At ES5, only a bare `return` in a derived constructor gives what the base class's constructor returned. */
const IF_DEFINED = 'if (%0 !== void 0) return %0; return;';
export const FINISH_PLAIN_DERIVED: string = `$t &= -2; ${IF_DEFINED}`;
export const FINISH_FRAMED_DERIVED: string = `$f && $f.result(%0); ${IF_DEFINED}`;

/**
 * A function that would clash inside `try`. Moving its text would move its lines, so it stays, inside the hoisted @1. It
 * takes its name from the key @2, since a name of its own would shadow the variable @3.
 */
export const HOISTED_MAKER: string = 'function @1() { return { @2: %0 }.@3; }';
export const HOISTED_VARIABLE: string = 'var @0 = @1();';

// Steps inside a site

const WAIT = '$f && $f.wait()';
const RESUME = '$f && $f.resume()';
const IDENTITY = 'function ($x) { return $x; }';

export const BLOCK: string = '{ ...0 }';
/** ...1 is BREAK or one of the finishes. */
export const RETURN: string = '($r) = %0; ...1';
export const BREAK: string = 'break $body;';
export const KEEP_RESULT: string = 'var @1 = $r; ...0 $r = @1;';
/** For an anonymous function or class, where a compiler drops the variable's parentheses: no call passes a name on. */
export const UNNAMED: string = `(${IDENTITY})(%0)`;

export const THEN_WAIT: string = `(($v) = %0, ${WAIT}, $v)`;
export const THEN_PAUSE: string = '(($v) = %0, $f && $f.pause(), $v)';
export const THEN_RESUME: string = `(($v) = %0, ${RESUME}, $v)`;
export const YIELD: string = '(($v) = %0, $f ? yield* $f.hand({ value: $v, done: false }) : yield $v)';
export const PLAIN_YIELD: string = 'yield %0';
/** These end in a variable, since V8 would quote a call that came last. ...1 is empty or the subject of an error. */
export const ITERATE: string = '(($v) = %0, $f && ($v = $f.iterate($v)), $v)';
export const ITERATE_ASYNC: string = '(($v) = %0, $f && ($v = $f.iterateAsync($v, ...1)), $v)';
/**
 * V8 quotes an optional chain as it does a suspension: "(intermediate value)". A minifier would drop the `?.` of a callee
 * that is sure to be there.
 */
export const QUOTED: string = `(($v) = %0, $f ? $f.same : ${IDENTITY})?.($v)`;
/** Older SWCs drop the parentheses of an optional chain after `new`. */
export const CONSTRUCTED: string = '(0, %0)';

export const RESUME_FIRST: string = `${RESUME}; ...0`;
export const RESUME_AFTER: string = `...0 ${RESUME};`;
export const RESUME_FINALLY: string = `try { ...0 } finally { ${RESUME}; }`;
export const LEAVE_FIRST: string = '{ $f && $f.leave(); ...0 }';

/** What follows the `const` that an `await using` resource becomes. @0 is its stand-in, @1 itself, and @2 its waiter. */
export const STAND_IN: string = 'await using @0 = $f ? $f.dispose(@1) : @1; using @2 = $f ? $f.waiter(@1) : null;';
export const SHARED_STAND_IN: string = 'await using @0 = $f ? $f.dispose(@1, true) : @1;';

// For SWC alone, which can move code, and has lowered some of it before the plugin runs

export const SWC_EMPTY: string = ';';
/** %1 is a function without its name. */
export const SWC_HOISTED: string = 'var @0 = function %1;';
/** %0 is a declarator. */
export const SWC_RESOURCE: string = 'const %0;';
/** %1 is the call of a helper that was given the resource %0, and now has a stand-in. %2(%3, …) calls it again. */
export const SWC_LOWERED_RESOURCE: string = '($v = %0, %1, %2(%3, $f ? $f.waiter($v) : null, false), $v)';
export const SWC_LOWERED_STAND_IN: string = '$f ? $f.dispose($v) : $v';
export const SWC_LOWERED_SHARED_RESOURCE: string = '($v = %0, %1, $v)';
export const SWC_LOWERED_SHARED_STAND_IN: string = '$f ? $f.dispose($v, true) : $v';
/** Takes the place of our decorator, which is a call already. */
export const SWC_IDLE_DECORATOR: string = '() => void 0';
/** Keeps the file a module. */
export const SWC_EMPTY_EXPORT: string = 'export {};';
