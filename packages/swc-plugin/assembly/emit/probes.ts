/** All the code that the plugin emits. docs/emitted-code.md explains it, and template-parser.ts its notation. */
import { Template } from './template';
import { Goal } from './template-parser';

function expression(text: string): Template {
  return new Template(Goal.Expression, text);
}

function statements(text: string): Template {
  return new Template(Goal.Statements, text);
}

function topLevel(text: string): Template {
  return new Template(Goal.TopLevel, text);
}

// Once in a file

export const IMPORT_RUNTIME = topLevel("import { v1 as $$v1 } from 'kronicler/runtime';");
export const REQUIRE_RUNTIME = topLevel("var $$v1 = typeof require == 'function' && require('kronicler/runtime').v1;");
export const TRY_RUNTIME = topLevel("try { var $$v1 = require('kronicler/runtime').v1; } catch ($e) {}");

/** ...0 is empty or WITHOUT_RUNTIME. %1 is the file. */
export const REGISTRATION = topLevel(`
  var $$exit;
  function $$site($name, $line, $flags, $options) {
    ...0
    var $runtime = $$v1();
    $$exit = $runtime.exit;
    return $runtime.site(%1, $name, $line, $flags, $options);
  }`);
export const WITHOUT_RUNTIME = statements("if (typeof $$v1 != 'function') return () => 0;");
/** ...1 is the name, the line, the flags and any options. */
export const SITE = topLevel('function @0() { return (@0 = $$site(...1))(); }');
export const SITE_WITH_ARGUMENTS = topLevel('function @0() { return (@0 = $$site(...1)).apply(void 0, arguments); }');

// A site: one of the entries, then one of the guards around its content

const ENTER = "typeof @0 == 'function' ? @0(...1) : 0";
export const ENTER_PLAIN = statements(`var $t = ${ENTER};`);
export const ENTER_PLAIN_WITH_RESULT = statements(`var $t = ${ENTER}, $r;`);
export const ENTER_FRAMED = statements(`var $f = ${ENTER}, $r, $v;`);

export const GUARD_PLAIN = statements('try { ...0 $t &= -2; } finally { $t && $$exit($t); }');
export const GUARD_PLAIN_WITH_RESULT = statements(
  'try { ...0 $t &= -2; return $r; } finally { $t && $$exit($t, $r); }',
);
const EXIT = 'finally { $f && $f.exit(); }';
export const GUARD_FRAMED = statements(`try { ...0 } ${EXIT}`);
export const GUARD_ASYNC_GENERATOR = statements(`try { ...0 } catch ($e) { $f && $f.fail(); throw $e; } ${EXIT}`);
export const GUARD_KEEPING_ERROR = statements(`try { ...0 } catch ($e) { $f && $f.fail($e); throw $e; } ${EXIT}`);

export const THEN_RESULT = statements('...0 return $f ? $f.result($r) : $r;');
export const LABELLED_CONTENT = statements('$body: { ...0 $r = void 0; }');
/** At ES5, SWC takes `break` to the label of a plain block for a break from the outermost loop in it. */
export const LABELLED_TRY = statements('$body: try { ...0 $r = void 0; } finally {}');
export const CONCISE_CONTENT = statements('$r = %0;');
export const ARROW_BODY = new Template(Goal.ArrowBody, '...0');
export const HOISTED = statements('var @0 = function %1;');
export const EMPTY_BLOCK = statements('{}');
export const TOP_LEVEL_BLOCK = topLevel('{}');
export const EMPTY = statements(';');

// Steps inside a site

const WAIT = '$f && $f.wait()';
const IDENTITY = 'function ($x) { return $x; }';
const RESUME = '$f && $f.resume()';

export const UNDEFINED = expression('void 0');
/** Keeps an anonymous function or class from taking the name of the variable that it is assigned to. */
export const UNNAMED = expression(`(${IDENTITY})(%0)`);
/** V8 quotes an optional chain as it does a suspension. */
export const QUOTED = expression(`($v = %0, $f ? $f.same : ${IDENTITY})?.($v)`);
/** Older SWCs drop the parentheses of an optional chain after `new`. */
export const CONSTRUCTED = expression('(0, %0)');
export const RETURN = statements('{ $r = %0; break $body; }');
export const KEEP_RESULT = statements('var @1 = $r; ...0 $r = @1;');

export const THEN_WAIT = expression(`($v = %0, ${WAIT}, $v)`);
export const THEN_PAUSE = expression('($v = %0, $f && $f.pause(), $v)');
export const THEN_RESUME = expression(`($v = %0, ${RESUME}, $v)`);
export const YIELD = expression('($v = %0, $f ? yield* $f.hand({ value: $v, done: false }) : yield $v)');
export const PLAIN_YIELD = expression('yield %0');
export const ITERATE = expression('($v = %0, $f && ($v = $f.iterate($v)), $v)');
export const ITERATE_ASYNC = expression('($v = %0, $f && ($v = $f.iterateAsync($v, ...1)), $v)');

export const RESUME_FIRST = statements(`${RESUME}; ...0`);
export const RESUME_AFTER = statements(`...0 ${RESUME};`);
export const RESUME_AFTER_IN_BLOCK = statements(`{ ...0 ${RESUME}; }`);
export const RESUME_BLOCK = statements(`{ ${RESUME}; ...0 }`);
export const RESUME_FINALLY = statements(`try { ...0 } finally { ${RESUME}; }`);
export const LEAVE_FIRST = statements('{ $f && $f.leave(); ...0 }');

/** @0 is the stand-in's name, @1 the resource's, and @2 the waiter's. */
export const SHARED_STAND_IN = statements('await using @0 = $f ? $f.dispose(@1, true) : @1;');
export const STAND_IN = statements('await using @0 = $f ? $f.dispose(@1) : @1; using @2 = $f ? $f.waiter(@1) : null;');
/** Lowered, the resource %0 is passed to a helper. %1 is that call, with a stand-in for its argument. */
export const LOWERED_SHARED_RESOURCE = expression('($v = %0, %1, $v)');
export const LOWERED_SHARED_STAND_IN = expression('$f ? $f.dispose($v, true) : $v');
/** %2 is the helper, and %3 its first argument. */
export const LOWERED_RESOURCE = expression('($v = %0, %1, %2(%3, $f ? $f.waiter($v) : null, false), $v)');
export const LOWERED_STAND_IN = expression('$f ? $f.dispose($v) : $v');
export const RESOURCE = statements('const %0;');
export const LOOP_RESOURCE = new Template(Goal.LoopHead, 'const %0');

// In place of what is compiled away

/** SWC has turned the decorator into a call already. */
export const IDLE_DECORATOR = expression('() => void 0');
/** Keeps the file a module. */
export const EMPTY_EXPORT = topLevel('export {};');
