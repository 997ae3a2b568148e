/** The CBOR of each kind of node that the plugin makes. tree/layout.ts describes the same fields for reading. */
import { FALSE, Major, TRUE } from '../cbor/major';
import { Writer } from '../cbor/writer';
import { Layout, layoutInUse } from '../tree/decode';
import { VariableKind } from '../tree/vocabulary';
import { Form, formOf, Gap, gap } from './form';

enum ExpressionTag {
  Array = 2,
  Object = 3,
  Function = 4,
  Unary = 5,
  Binary = 7,
  Assignment = 8,
  Member = 9,
  Conditional = 11,
  Call = 12,
  Sequence = 14,
  Identifier = 15,
  Literal = 16,
  Arrow = 19,
  Yield = 21,
  Parentheses = 24,
  OptionalChain = 37,
}

enum StatementTag {
  Block = 1,
  Empty = 2,
  Return = 5,
  Labeled = 6,
  Break = 7,
  If = 9,
  Throw = 11,
  Try = 12,
  Declaration = 18,
  Expression = 19,
}

/** The one-byte items, made once each. */
const BYTES = new StaticArray<Form | null>(256);

function byte(value: i32): Form {
  let form = BYTES[value];
  if (!form) BYTES[value] = form = new Form(String.fromCharCode(value));
  return form;
}

function head(major: Major, value: u32): Form {
  return value < 24 ? byte((major << 5) | value) : formOf(new Writer().head(major, value));
}

export function uint(value: u32): Form {
  return head(Major.Uint, value);
}

function text(major: Major, value: string): Form {
  const isAscii = String.UTF8.byteLength(value) === value.length;
  return isAscii ? new Form(head(major, value.length).codes + value) : formOf(new Writer().string(major, value));
}

function truth(value: bool): Form {
  return byte(value ? TRUE : FALSE);
}

function tagged(tag: u32, payload: Form): Form {
  return head(Major.Tag, tag).add(payload);
}

function struct(fields: Form[]): Form {
  return head(Major.Array, fields.length).add(run(fields));
}

const ZERO = uint(0);
const NO = truth(false);
const ABSENT = struct([]);
const NOWHERE = struct([ZERO, ZERO]);

function optional(form: Form | null): Form {
  return form ? struct([form]) : ABSENT;
}

export function argument(index: i32): Form {
  return gap(Gap.Argument, [index]);
}

export function splice(index: i32): Form {
  return new Form(argument(index).codes, 0, 1 << index);
}

/** Items of a list, without the list's head. */
export function run(items: Form[]): Form {
  const form = new Form(items.map<string>((item: Form) => item.codes).join(''), 0);
  for (let index = 0; index < items.length; index++) {
    form.items += items[index].items;
    form.spliced |= items[index].spliced;
  }
  return form;
}

function list(items: Form): Form {
  return (items.spliced ? gap(Gap.ListHead, [items.items, items.spliced]) : head(Major.Array, items.items)).add(items);
}

// Names and literals

export function identifier(name: string, context: Form): Form {
  return identifierFrom(text(Major.Text, name), context);
}

export function identifierFrom(name: Form, context: Form): Form {
  return struct([NOWHERE, context, name, NO]);
}

export function reference(name: Form): Form {
  return tagged(ExpressionTag.Identifier, name);
}

export function binding(name: Form): Form {
  return tagged(1, struct([name, ABSENT]));
}

function propertyName(name: string): Form {
  return tagged(1, struct([NOWHERE, text(Major.Text, name)]));
}

export function stringNode(bytes: Form): Form {
  return struct([NOWHERE, bytes, ABSENT]);
}

export function stringLiteral(value: string): Form {
  return stringLiteralFrom(text(Major.Bytes, value));
}

export function stringLiteralFrom(bytes: Form): Form {
  return tagged(ExpressionTag.Literal, tagged(1, stringNode(bytes)));
}

export function booleanLiteral(value: bool): Form {
  return tagged(ExpressionTag.Literal, tagged(2, struct([NOWHERE, truth(value)])));
}

export function nullLiteral(): Form {
  return tagged(ExpressionTag.Literal, tagged(3, NOWHERE));
}

export function numberLiteral(value: f64): Form {
  return numberLiteralFrom(formOf(new Writer().float(value)));
}

export function numberLiteralFrom(float: Form): Form {
  return tagged(ExpressionTag.Literal, tagged(4, struct([NOWHERE, float, ABSENT])));
}

// Expressions. SWC adds the parentheses that they need.

export function unary(operator: u32, operand: Form): Form {
  return tagged(ExpressionTag.Unary, struct([NOWHERE, uint(operator), operand]));
}

export function binary(operator: u32, left: Form, right: Form): Form {
  return tagged(ExpressionTag.Binary, struct([NOWHERE, uint(operator), left, right]));
}

export function assignment(operator: u32, name: Form, value: Form): Form {
  return tagged(ExpressionTag.Assignment, struct([NOWHERE, uint(operator), tagged(1, binding(name)), value]));
}

export function conditional(test: Form, consequent: Form, alternate: Form): Form {
  return tagged(ExpressionTag.Conditional, struct([NOWHERE, test, consequent, alternate]));
}

export function sequence(expressions: Form[]): Form {
  return tagged(ExpressionTag.Sequence, struct([NOWHERE, struct(expressions)]));
}

export function member(object: Form, name: string): Form {
  return tagged(ExpressionTag.Member, struct([NOWHERE, object, propertyName(name)]));
}

export function callArgument(value: Form): Form {
  return struct([ABSENT, value]);
}

/** What is spliced in must be made of `callArgument`. */
export function call(callee: Form, values: Form[]): Form {
  const wrapped = values.map<Form>((value: Form) => (value.spliced ? value : callArgument(value)));
  return tagged(ExpressionTag.Call, struct([NOWHERE, ZERO, tagged(3, callee), list(run(wrapped)), ABSENT]));
}

/** In parentheses, which end the chain. */
export function optionalCall(callee: Form, value: Form): Form {
  const called = tagged(2, struct([NOWHERE, ZERO, callee, struct([callArgument(value)]), ABSENT]));
  const chain = tagged(ExpressionTag.OptionalChain, struct([NOWHERE, truth(true), called]));
  return tagged(ExpressionTag.Parentheses, struct([NOWHERE, chain]));
}

export function array(values: Form[]): Form {
  const elements = values.map<Form>((value: Form) => optional(callArgument(value)));
  return tagged(ExpressionTag.Array, struct([NOWHERE, struct(elements)]));
}

export function property(name: string, value: Form): Form {
  return tagged(2, tagged(2, struct([propertyName(name), value])));
}

export function object(properties: Form[]): Form {
  return tagged(ExpressionTag.Object, struct([NOWHERE, struct(properties)]));
}

export function yielding(operand: Form, delegates: bool): Form {
  return tagged(ExpressionTag.Yield, struct([NOWHERE, optional(operand), truth(delegates)]));
}

// Functions

function functionBody(statements: Form): Form {
  return layoutInUse() === Layout.Swc15 ? block(statements) : struct([NOWHERE, list(statements)]);
}

export function arrowBody(statements: Form): Form {
  return tagged(1, functionBody(statements));
}

export function arrow(value: Form): Form {
  const fields = [NOWHERE, ZERO, ABSENT, tagged(2, value), NO, NO, ABSENT, ABSENT];
  return tagged(ExpressionTag.Arrow, struct(fields));
}

/** `fields` is all that follows the name in a function declaration. */
export function anonymousFunction(fields: Form): Form {
  return tagged(ExpressionTag.Function, struct([ABSENT, fields]));
}

export function functionFields(parameters: Form[], statements: Form): Form {
  const wrapped = parameters.map<Form>((pattern: Form) => struct([NOWHERE, ABSENT, pattern]));
  const fields = [struct(wrapped), ABSENT, NOWHERE, ZERO, optional(functionBody(statements)), NO, NO, ABSENT, ABSENT];
  if (layoutInUse() === Layout.Swc16) fields.unshift(ABSENT);
  return struct(fields);
}

export function functionDeclaration(name: Form, fields: Form): Form {
  return tagged(StatementTag.Declaration, tagged(2, struct([name, NO, fields])));
}

// Statements

export function declarator(name: Form, value: Form | null): Form {
  return struct([NOWHERE, binding(name), optional(value), NO]);
}

function variableList(kind: VariableKind, declarators: Form[]): Form {
  return struct([NOWHERE, ZERO, uint(kind), NO, struct(declarators)]);
}

export function variables(kind: VariableKind, declarators: Form[]): Form {
  return tagged(StatementTag.Declaration, tagged(3, variableList(kind, declarators)));
}

export function loopHead(kind: VariableKind, declarators: Form[]): Form {
  return tagged(1, variableList(kind, declarators));
}

export function using(awaits: bool, declarators: Form[]): Form {
  return tagged(StatementTag.Declaration, tagged(4, struct([NOWHERE, truth(awaits), struct(declarators)])));
}

function block(statements: Form): Form {
  return struct([NOWHERE, ZERO, list(statements)]);
}

export function blockStatement(statements: Form): Form {
  return tagged(StatementTag.Block, block(statements));
}

export function emptyStatement(): Form {
  return tagged(StatementTag.Empty, NOWHERE);
}

export function expressionStatement(expression: Form): Form {
  return tagged(StatementTag.Expression, struct([gap(Gap.Origin), expression]));
}

export function returning(value: Form): Form {
  return tagged(StatementTag.Return, struct([NOWHERE, optional(value)]));
}

export function throwing(value: Form): Form {
  return tagged(StatementTag.Throw, struct([NOWHERE, value]));
}

export function ifStatement(test: Form, consequent: Form): Form {
  return tagged(StatementTag.If, struct([NOWHERE, test, consequent, ABSENT]));
}

export function labeled(label: string, statement: Form): Form {
  return tagged(StatementTag.Labeled, struct([NOWHERE, identifier(label, ZERO), statement]));
}

export function breaking(label: string): Form {
  return tagged(StatementTag.Break, struct([NOWHERE, optional(identifier(label, ZERO))]));
}

export function catchClause(name: Form, statements: Form): Form {
  return struct([NOWHERE, optional(binding(name)), block(statements)]);
}

export function tryStatement(statements: Form, handler: Form | null, finalizer: Form | null): Form {
  const last = optional(finalizer ? block(finalizer) : null);
  return tagged(StatementTag.Try, struct([NOWHERE, block(statements), optional(handler), last]));
}

// Module items

export function moduleStatement(statement: Form): Form {
  return tagged(2, statement);
}

export function namedImport(imported: string, name: Form, source: Form): Form {
  const specifier = tagged(1, struct([NOWHERE, name, optional(tagged(1, identifier(imported, ZERO))), NO]));
  return tagged(1, tagged(1, struct([NOWHERE, struct([specifier]), source, NO, ABSENT, uint(1)])));
}

export function emptyExport(): Form {
  return tagged(1, tagged(3, struct([NOWHERE, ABSENT, ABSENT, NO, ABSENT])));
}
