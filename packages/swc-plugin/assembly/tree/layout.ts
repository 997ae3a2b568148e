/**
 * How SWC lays out a program, field by field, after the `swc_ecma_ast` crate. The format is internal to SWC and carries
 * no version, so every file is checked against all of this before a byte of it is changed.
 */
import { bare, byLayout, Encoding, flag, inline, list, named, node, optional, Shape, union, variant } from './shape';
import { Field, Flag, Kind } from './vocabulary';

const OPAQUE = new Shape(Encoding.Opaque);
const SPAN = new Shape(Encoding.Span);
const CONTEXT = new Shape(Encoding.Context);
const TEXT = new Shape(Encoding.Text);
const BYTES = new Shape(Encoding.Bytes);
const BOOLEAN = flag(Flag.None);
const ASYNC = flag(Flag.Async);
const GENERATOR = flag(Flag.Generator);
const TYPE_ONLY = flag(Flag.TypeOnly);
/** An annotation, type parameters, an accessibility, or a literal's spelling. */
const EXTRA = optional(OPAQUE);

const EXPRESSION = union([]).asEditable();
const STATEMENT = union([]).asEditable();
const MODULE_ITEM = union([]).asEditable();
const PATTERN = union([]).asEditable();

const VALUE = named(Field.Value, EXPRESSION);
const BODY = named(Field.Body, STATEMENT);
const STATEMENTS = named(Field.Items, list(STATEMENT).asEditable());
const MODULE_ITEMS = named(Field.Items, list(MODULE_ITEM).asEditable());
const BLOCK = node(Kind.Block, [SPAN, CONTEXT, STATEMENTS]);

// Names and literals

const IDENTIFIER = node(Kind.Identifier, [SPAN, CONTEXT, TEXT, BOOLEAN]);
const ID = named(Field.Id, IDENTIFIER);
const NAME = node(Kind.Name, [SPAN, TEXT]);
const PRIVATE_NAME = node(Kind.PrivateName, [SPAN, TEXT]);
const STRING = node(Kind.String, [SPAN, BYTES, EXTRA]);
const NUMBER = node(Kind.Number, [SPAN, new Shape(Encoding.Float), EXTRA]);
const BIGINT = node(Kind.BigInt, [SPAN, OPAQUE, EXTRA]);
const JSX_TEXT = node(Kind.JsxText, [SPAN, OPAQUE, OPAQUE]);
const COMPUTED = node(Kind.Computed, [SPAN, VALUE]);
const PROPERTY_NAME = union([NAME, STRING, NUMBER, COMPUTED, BIGINT]);
const KEY = named(Field.Key, PROPERTY_NAME);
const PRIVATE_KEY = named(Field.Key, PRIVATE_NAME);

// Patterns

const BINDING = node(Kind.Identifier, [inline(IDENTIFIER.parts), EXTRA]);
const REST = node(Kind.Pattern, [SPAN, OPAQUE, PATTERN, EXTRA]);
const DEFAULT_PATTERN = node(Kind.DefaultPattern, [SPAN, named(Field.Left, PATTERN), named(Field.Right, EXPRESSION)]);
const ARRAY_PATTERN = node(Kind.Pattern, [SPAN, list(optional(PATTERN)), BOOLEAN, EXTRA]);
const PATTERN_PROPERTY = union([
  node(Kind.PatternProperty, [KEY, named(Field.Value, PATTERN)]),
  node(Kind.DefaultPattern, [SPAN, named(Field.Left, BINDING), named(Field.Right, optional(EXPRESSION))]),
  REST,
]);
const OBJECT_PATTERN = node(Kind.Pattern, [SPAN, list(PATTERN_PROPERTY), BOOLEAN, EXTRA]);
PATTERN.of([BINDING, ARRAY_PATTERN, REST, OBJECT_PATTERN, DEFAULT_PATTERN, OPAQUE, EXPRESSION]);

// Functions

const DECORATORS = named(Field.Decorators, list(node(Kind.Decorator, [SPAN, VALUE])));
const PARAMETER = node(Kind.Parameter, [SPAN, DECORATORS, named(Field.Value, PATTERN)]);
const FUNCTION_BODY = named(Field.Body, byLayout(BLOCK, node(Kind.Block, [SPAN, STATEMENTS])));
const FUNCTION_FIELDS = bare(Kind.None, [
  named(Field.Parameters, list(PARAMETER)),
  DECORATORS,
  SPAN,
  CONTEXT,
  optional(FUNCTION_BODY),
  GENERATOR,
  ASYNC,
  EXTRA,
  EXTRA,
]);
const FUNCTION = byLayout(inline([FUNCTION_FIELDS]), inline([EXTRA, FUNCTION_FIELDS]));
const FUNCTION_EXPRESSION = node(Kind.FunctionExpression, [optional(ID), FUNCTION]);
const METHOD_FUNCTION = functionValue([FUNCTION]);
const ARROW = node(Kind.Arrow, [
  SPAN,
  CONTEXT,
  named(Field.Parameters, list(PATTERN)),
  union([FUNCTION_BODY, named(Field.Body, bare(Kind.ConciseBody, [VALUE]))]).asEditable(),
  ASYNC,
  GENERATOR,
  EXTRA,
  EXTRA,
]);

function functionValue(fields: Shape[]): Shape {
  return named(Field.Value, bare(Kind.FunctionExpression, fields));
}

// Classes

const PARAMETER_PROPERTY = node(Kind.Parameter, [
  SPAN,
  DECORATORS,
  EXTRA,
  BOOLEAN,
  BOOLEAN,
  named(Field.Value, union([BINDING, DEFAULT_PATTERN])),
]);
const CONSTRUCTOR_FUNCTION = functionValue([
  named(Field.Parameters, list(union([PARAMETER_PROPERTY, PARAMETER]))),
  optional(FUNCTION_BODY),
]);
const METHOD_FIELDS = bare(Kind.None, [METHOD_FUNCTION, variant(3), BOOLEAN, EXTRA, BOOLEAN, BOOLEAN, BOOLEAN]);
const FIELD_FIELDS = bare(Kind.None, [optional(VALUE), EXTRA, BOOLEAN, DECORATORS, EXTRA, BOOLEAN, BOOLEAN, BOOLEAN]);
const CLASS_MEMBER = union([
  node(Kind.Constructor, [SPAN, CONTEXT, KEY, CONSTRUCTOR_FUNCTION, EXTRA, BOOLEAN]),
  node(Kind.Method, [SPAN, KEY, METHOD_FIELDS]),
  node(Kind.Method, [SPAN, PRIVATE_KEY, METHOD_FIELDS]),
  node(Kind.ClassField, [SPAN, KEY, FIELD_FIELDS, BOOLEAN, BOOLEAN, BOOLEAN]),
  node(Kind.ClassField, [SPAN, CONTEXT, PRIVATE_KEY, FIELD_FIELDS, BOOLEAN]),
  OPAQUE, // an index signature
  OPAQUE, // a semicolon
  node(Kind.StaticBlock, [SPAN, BLOCK]),
  node(Kind.AutoAccessor, [SPAN, union([PRIVATE_KEY, KEY]), FIELD_FIELDS]),
]);
const CLASS = inline([
  SPAN,
  CONTEXT,
  DECORATORS,
  named(Field.Items, list(CLASS_MEMBER)),
  named(Field.Superclass, optional(EXPRESSION)),
  BOOLEAN,
  EXTRA,
  EXTRA,
  OPAQUE,
]);
const CLASS_EXPRESSION = node(Kind.ClassExpression, [optional(ID), CLASS]);

// JSX

const SPREAD = node(Kind.Other, [SPAN, EXPRESSION]);
const JSX_CHILD = union([]);
const JSX_CONTAINER = node(Kind.Other, [SPAN, union([OPAQUE, EXPRESSION])]);
const JSX_FRAGMENT = node(Kind.Other, [SPAN, OPAQUE, list(JSX_CHILD), OPAQUE]);
const JSX_VALUE = union([]);
const JSX_ATTRIBUTE = union([inline([OPAQUE, OPAQUE, optional(JSX_VALUE)]), SPREAD]);
const JSX_OPENING = inline([OPAQUE, OPAQUE, list(JSX_ATTRIBUTE), BOOLEAN, EXTRA]);
const JSX_ELEMENT = node(Kind.Other, [SPAN, JSX_OPENING, list(JSX_CHILD), EXTRA]);
JSX_VALUE.of([node(Kind.JsxText, STRING.parts), JSX_CONTAINER, JSX_ELEMENT, JSX_FRAGMENT]);
JSX_CHILD.of([JSX_TEXT, JSX_CONTAINER, SPREAD, JSX_ELEMENT, JSX_FRAGMENT]);

// Expressions

const ARGUMENT = inline([EXTRA, EXPRESSION]);
const ARGUMENTS = named(Field.Items, list(ARGUMENT));
const CALLEE = named(Field.Callee, EXPRESSION);
const SUPER = bare(Kind.Super, [SPAN]);
const MEMBER = node(Kind.Member, [
  SPAN,
  named(Field.Object, EXPRESSION),
  named(Field.Key, union([NAME, PRIVATE_NAME, COMPUTED])),
]);
const SUPER_MEMBER = node(Kind.Member, [SPAN, named(Field.Object, SUPER), named(Field.Key, union([NAME, COMPUTED]))]);
const WRAPPER = node(Kind.Wrapper, [SPAN, VALUE]);
const TYPED_WRAPPER = node(Kind.Wrapper, [SPAN, VALUE, OPAQUE]);
const OPTIONAL_CALL = node(Kind.Call, [SPAN, CONTEXT, CALLEE, ARGUMENTS, EXTRA]);
const CHAIN = node(Kind.Wrapper, [SPAN, BOOLEAN, named(Field.Value, union([MEMBER, OPTIONAL_CALL]))]);
const TEMPLATE = node(Kind.Template, [
  SPAN,
  named(Field.Items, list(EXPRESSION)),
  named(Field.Value, list(node(Kind.TemplateText, [SPAN, BOOLEAN, optional(BYTES), OPAQUE]))),
]);
const ASSIGNMENT_TARGET = union([
  union([
    BINDING,
    MEMBER,
    SUPER_MEMBER,
    WRAPPER,
    CHAIN,
    TYPED_WRAPPER,
    TYPED_WRAPPER,
    WRAPPER,
    TYPED_WRAPPER,
    TYPED_WRAPPER,
  ]),
  union([ARRAY_PATTERN, OBJECT_PATTERN]),
]);
const PROPERTY = union([
  IDENTIFIER,
  node(Kind.Property, [KEY, VALUE]),
  node(Kind.DefaultPattern, [SPAN, named(Field.Left, IDENTIFIER), named(Field.Right, EXPRESSION)]),
  byLayout(
    node(Kind.Getter, [SPAN, KEY, functionValue([EXTRA, optional(FUNCTION_BODY)])]),
    node(Kind.Getter, [SPAN, KEY, METHOD_FUNCTION]),
  ),
  byLayout(
    node(Kind.Setter, [
      SPAN,
      KEY,
      functionValue([EXTRA, named(Field.Parameters, bare(Kind.List, [PATTERN])), optional(FUNCTION_BODY)]),
    ]),
    node(Kind.Setter, [SPAN, KEY, METHOD_FUNCTION]),
  ),
  node(Kind.Method, [KEY, METHOD_FUNCTION]),
]);
const LITERAL = union([
  STRING,
  node(Kind.Boolean, [SPAN, flag(Flag.True)]),
  bare(Kind.Null, [SPAN]),
  NUMBER,
  BIGINT,
  node(Kind.Regex, [SPAN, OPAQUE, OPAQUE]),
  JSX_TEXT,
]);
const UNEXAMINED = bare(Kind.Other, [OPAQUE]);

EXPRESSION.of([
  bare(Kind.This, [SPAN]),
  node(Kind.Array, [SPAN, named(Field.Items, list(optional(ARGUMENT)))]),
  node(Kind.Object, [SPAN, named(Field.Items, list(union([SPREAD, PROPERTY])))]),
  FUNCTION_EXPRESSION,
  node(Kind.Unary, [SPAN, variant(7), VALUE]),
  node(Kind.Other, [SPAN, variant(2), BOOLEAN, EXPRESSION]), // ++ and --
  node(Kind.Binary, [SPAN, variant(25), named(Field.Left, EXPRESSION), named(Field.Right, EXPRESSION)]),
  node(Kind.Assignment, [SPAN, variant(16), named(Field.Left, ASSIGNMENT_TARGET), named(Field.Right, EXPRESSION)]),
  MEMBER,
  SUPER_MEMBER,
  node(Kind.Conditional, [
    SPAN,
    named(Field.Test, EXPRESSION),
    named(Field.Consequent, EXPRESSION),
    named(Field.Alternate, EXPRESSION),
  ]),
  node(Kind.Call, [SPAN, CONTEXT, named(Field.Callee, union([SUPER, UNEXAMINED, EXPRESSION])), ARGUMENTS, EXTRA]),
  node(Kind.New, [SPAN, CONTEXT, CALLEE, optional(ARGUMENTS), EXTRA]),
  node(Kind.Sequence, [SPAN, named(Field.Items, list(EXPRESSION))]),
  IDENTIFIER,
  LITERAL,
  TEMPLATE,
  node(Kind.Other, [SPAN, CONTEXT, EXPRESSION, EXTRA, TEMPLATE]), // a tagged template
  ARROW,
  CLASS_EXPRESSION,
  node(Kind.Yield, [SPAN, optional(VALUE), GENERATOR]),
  node(Kind.Meta, [SPAN, variant(2)]),
  node(Kind.Await, [SPAN, VALUE]),
  WRAPPER, // parentheses
  UNEXAMINED, // a JSX member
  UNEXAMINED, // a JSX name with a namespace
  UNEXAMINED, // empty JSX braces
  JSX_ELEMENT,
  JSX_FRAGMENT,
  TYPED_WRAPPER, // <T>x
  WRAPPER, // as const
  WRAPPER, // x!
  TYPED_WRAPPER, // as
  TYPED_WRAPPER, // x<T>
  TYPED_WRAPPER, // satisfies
  PRIVATE_NAME,
  CHAIN,
]);

// Declarations and statements

const DECLARATORS = named(
  Field.Items,
  list(node(Kind.Declarator, [SPAN, named(Field.Id, PATTERN), optional(VALUE), BOOLEAN])),
);
const VARIABLES = node(Kind.Variables, [SPAN, CONTEXT, variant(3), TYPE_ONLY, DECLARATORS]);
const USING = node(Kind.Using, [SPAN, ASYNC, DECLARATORS]);
const NAMESPACE_BODY = union([]);
NAMESPACE_BODY.of([
  node(Kind.Other, [SPAN, MODULE_ITEMS]),
  node(Kind.Namespace, [SPAN, TYPE_ONLY, BOOLEAN, ID, named(Field.Body, NAMESPACE_BODY)]),
]);
const DECLARATION = union([
  node(Kind.ClassDeclaration, [ID, TYPE_ONLY, CLASS]),
  node(Kind.FunctionDeclaration, [ID, TYPE_ONLY, new Shape(Encoding.Bookmark), FUNCTION]),
  VARIABLES,
  USING,
  UNEXAMINED, // an interface
  UNEXAMINED, // a type
  node(Kind.Other, [SPAN, BOOLEAN, BOOLEAN, OPAQUE, list(inline([OPAQUE, OPAQUE, optional(EXPRESSION)]))]), // an enum
  node(Kind.Namespace, [
    SPAN,
    TYPE_ONLY,
    BOOLEAN,
    BOOLEAN,
    named(Field.Id, union([IDENTIFIER, STRING])),
    named(Field.Body, optional(NAMESPACE_BODY)),
  ]),
]);
const LOOP_HEAD = named(Field.Left, union([VARIABLES, USING, PATTERN]).asEditable());
const CASES = named(Field.Items, list(node(Kind.Other, [SPAN, optional(EXPRESSION), STATEMENTS])));
const CATCH = node(Kind.Other, [SPAN, optional(PATTERN), named(Field.Body, BLOCK)]);
const JUMP = node(Kind.Other, [SPAN, EXTRA]);
const WHILE = node(Kind.Other, [SPAN, EXPRESSION, STATEMENT]);

STATEMENT.of([
  BLOCK,
  bare(Kind.Other, [SPAN]), // a semicolon
  bare(Kind.Other, [SPAN]), // debugger
  node(Kind.With, [SPAN, EXPRESSION, STATEMENT]),
  node(Kind.Return, [SPAN, optional(VALUE)]),
  node(Kind.Labeled, [SPAN, OPAQUE, BODY]),
  JUMP, // break
  JUMP, // continue
  node(Kind.Other, [SPAN, EXPRESSION, STATEMENT, optional(STATEMENT)]), // if
  byLayout(node(Kind.Switch, [SPAN, EXPRESSION, CASES]), node(Kind.Switch, [SPAN, CONTEXT, EXPRESSION, CASES])),
  node(Kind.Other, [SPAN, EXPRESSION]), // throw
  node(Kind.Try, [
    SPAN,
    named(Field.Body, BLOCK),
    named(Field.Handler, optional(CATCH)),
    named(Field.Finalizer, optional(BLOCK)),
  ]),
  WHILE,
  WHILE, // do
  node(Kind.Other, [
    SPAN,
    optional(union([VARIABLES, EXPRESSION])),
    optional(EXPRESSION),
    optional(EXPRESSION),
    STATEMENT,
  ]), // for
  node(Kind.Other, [SPAN, LOOP_HEAD, EXPRESSION, STATEMENT]), // for in
  node(Kind.ForOf, [SPAN, ASYNC, LOOP_HEAD, named(Field.Right, EXPRESSION), BODY]),
  DECLARATION,
  node(Kind.ExpressionStatement, [SPAN, VALUE]),
]);

// Modules

const EXPORTED_NAME = union([IDENTIFIER, STRING]);
const IMPORT_SPECIFIER = union([
  node(Kind.ImportSpecifier, [SPAN, ID, named(Field.Key, optional(EXPORTED_NAME)), TYPE_ONLY]),
  node(Kind.WholeImport, [SPAN, ID]),
  node(Kind.WholeImport, [SPAN, ID]),
]).asEditable();
const EXPORT_SPECIFIER = union([OPAQUE, OPAQUE, inline([OPAQUE, EXPORTED_NAME, EXTRA, BOOLEAN])]);
const MODULE_DECLARATION = union([
  node(Kind.Import, [
    SPAN,
    named(Field.Items, list(IMPORT_SPECIFIER)),
    named(Field.Source, STRING),
    TYPE_ONLY,
    EXTRA,
    variant(3),
  ]),
  node(Kind.ExportDeclaration, [SPAN, named(Field.Value, DECLARATION)]),
  node(Kind.ExportList, [SPAN, list(EXPORT_SPECIFIER), EXTRA, TYPE_ONLY, EXTRA]),
  node(Kind.ExportDefault, [SPAN, named(Field.Value, union([CLASS_EXPRESSION, FUNCTION_EXPRESSION, UNEXAMINED]))]),
  node(Kind.ExportDefault, [SPAN, VALUE]),
  node(Kind.ExportList, [SPAN, OPAQUE, TYPE_ONLY, EXTRA]), // export *
  node(Kind.ImportEquals, [SPAN, BOOLEAN, TYPE_ONLY, ID, union([OPAQUE, bare(Kind.RequiredModule, [OPAQUE])])]),
  node(Kind.ExportAssignment, [SPAN, VALUE]),
  UNEXAMINED, // export as namespace
]);
MODULE_ITEM.of([MODULE_DECLARATION, STATEMENT]);

export const PROGRAM = union([
  node(Kind.Module, [SPAN, MODULE_ITEMS, EXTRA]),
  node(Kind.Script, [SPAN, STATEMENTS, EXTRA]),
]);
