/** The names by which the rest of the plugin knows SWC's tree, whatever its layout. */

export enum Kind {
  None,
  /** A node that nothing asks about. Its children are walked all the same. */
  Other,
  List,
  Module,
  Script,

  Import,
  ImportSpecifier,
  /** A default or namespace import. */
  WholeImport,
  ImportEquals,
  RequiredModule,
  ExportDeclaration,
  ExportList,
  ExportDefault,
  ExportAssignment,

  Block,
  ExpressionStatement,
  Return,
  Labeled,
  With,
  Switch,
  Try,
  ForOf,
  Variables,
  Using,
  Declarator,
  Namespace,

  FunctionDeclaration,
  /** Also the value of a method, an accessor or a constructor. */
  FunctionExpression,
  Arrow,
  /** The expression that is an arrow's whole body. */
  ConciseBody,
  Parameter,
  ClassDeclaration,
  ClassExpression,
  Constructor,
  Method,
  Getter,
  Setter,
  ClassField,
  AutoAccessor,
  StaticBlock,
  Decorator,
  Property,

  Identifier,
  /** A property's name, where it is no variable. */
  Name,
  PrivateName,
  Computed,
  This,
  Super,
  Meta,
  String,
  Number,
  BigInt,
  Boolean,
  Null,
  Regex,
  Template,
  TemplateText,
  JsxText,
  Array,
  Object,
  Member,
  Call,
  New,
  Unary,
  Binary,
  Assignment,
  Conditional,
  Sequence,
  Await,
  Yield,
  /** Parentheses, a type assertion or an optional chain: the value is that of the expression inside. */
  Wrapper,

  /** An array, object or rest pattern. */
  Pattern,
  PatternProperty,
  DefaultPattern,
}

/** What a node is to its parent. */
export enum Field {
  None,
  Id,
  Key,
  Value,
  Left,
  Right,
  Test,
  Consequent,
  Alternate,
  Callee,
  Object,
  Source,
  Superclass,
  Body,
  Handler,
  Finalizer,
  Parameters,
  Decorators,
  /** The main list: statements, members, arguments, declarators, specifiers. */
  Items,
}

export enum Flag {
  None = 0,
  /** Also `for await` and `await using`. */
  Async = 1,
  /** Also `yield*`. */
  Generator = 2,
  /** `declare`, or an import or export of types. */
  TypeOnly = 4,
  /** The value of a boolean literal. */
  True = 8,
  /** SWC moved it out of its class, and it is visited as a member of that class. */
  Moved = 16,
  /** Something inside it is replaced. */
  Edited = 32,
}

/** Values of `Node.variant`, in SWC's numbering. */
export enum VariableKind {
  Var = 1,
  Const = 3,
}

export enum MethodKind {
  Method = 1,
  Getter = 2,
  Setter = 3,
}

export enum UnaryOperator {
  Minus = 1,
  Typeof = 5,
  Void = 6,
}

export enum BinaryOperator {
  Equal = 1,
  NotEqual = 2,
  Or = 20,
  And = 21,
  Nullish = 25,
}

export enum AssignmentOperator {
  Assign = 1,
  BitwiseAnd = 12,
}

export enum MetaKind {
  ImportMeta = 2,
}
