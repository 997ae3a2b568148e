/** Builds TypeScript's nodes from a template. */
import type { CatchClause, Node } from 'oxc-parser';
import type * as TS from 'typescript';
import { type Template, unknownSyntax } from '../tree/template.ts';
import type { Compiler } from './compiler.ts';

export interface Filling {
  expression?: TS.Expression;
  statements?: readonly TS.Statement[];
  /** The block that `statements` come from. Decorator metadata looks up types from the nearest block. */
  from?: TS.Block;
  /** Expressions to build in place of identifiers. */
  references?: Map<string, TS.Expression>;
}

export interface Builder {
  statements(template: Template, filling?: Filling): TS.Statement[];
  expression(template: Template, filling?: Filling): TS.Expression;
}

export function createBuilder(ts: Compiler): Builder {
  const { factory: f, SyntaxKind: Kind, NodeFlags } = ts;
  const operators: Record<string, TS.BinaryOperator | undefined> = {
    '=': Kind.EqualsToken,
    '&=': Kind.AmpersandEqualsToken,
    '&&': Kind.AmpersandAmpersandToken,
    '||': Kind.BarBarToken,
    '==': Kind.EqualsEqualsToken,
    '!=': Kind.ExclamationEqualsToken,
    '!==': Kind.ExclamationEqualsEqualsToken,
  };
  const variableFlags: Record<string, TS.NodeFlags | undefined> = {
    var: NodeFlags.None,
    using: NodeFlags.Using,
    'await using': NodeFlags.AwaitUsing,
  };
  /** The parameter of the `catch` being built. */
  let caught: { name: string; variable: TS.Identifier } | undefined;
  let template: Template;
  let filling: Filling;

  const isHole = (node: Node): boolean =>
    node.type === 'ExpressionStatement' &&
    node.expression.type === 'Identifier' &&
    node.expression.name === template.hole;

  function name(node: Node): TS.Identifier {
    if (node.type !== 'Identifier') throw unknownSyntax(node);
    if (node.name === caught?.name) return caught.variable;
    const { renamed } = template;
    return f.createIdentifier(renamed && Object.hasOwn(renamed, node.name) ? renamed[node.name] : node.name);
  }

  function list(nodes: Node[]): TS.Statement[] {
    const built: TS.Statement[] = [];
    for (const node of nodes) {
      if (isHole(node)) for (const item of filling.statements ?? []) built.push(item);
      else if (node.type !== 'EmptyStatement') built.push(statement(node));
    }
    return built;
  }

  function block(node: Node | null): TS.Block {
    const body = node?.type === 'BlockStatement' ? node.body : [];
    const built = f.createBlock(list(body), true);
    return filling.from && body.some(isHole) ? ts.setOriginalNode(built, filling.from) : built;
  }

  /** At ES5 tsc renames the parameter, and finds its uses through the checker unless it made the name itself. */
  function catchClause({ param, body }: CatchClause): TS.CatchClause {
    const { text } = name(param ?? body);
    caught = { name: text, variable: f.createUniqueName(text) };
    const clause = f.createCatchClause(caught.variable, block(body));
    caught = undefined;
    return clause;
  }

  function parameters(nodes: Node[]): TS.ParameterDeclaration[] {
    return nodes.map((node) => f.createParameterDeclaration(undefined, undefined, name(node)));
  }

  function statement(node: Node): TS.Statement {
    switch (node.type) {
      case 'ExpressionStatement':
        return f.createExpressionStatement(expression(node.expression));
      case 'VariableDeclaration': {
        const flags = variableFlags[node.kind];
        if (flags === undefined) break;
        const declarations = node.declarations.map(({ id, init }) =>
          f.createVariableDeclaration(name(id), undefined, undefined, optional(init)),
        );
        return f.createVariableStatement(undefined, f.createVariableDeclarationList(declarations, flags));
      }
      case 'BlockStatement':
        return block(node);
      case 'TryStatement': {
        const { handler, finalizer } = node;
        const clause = handler ? catchClause(handler) : undefined;
        return f.createTryStatement(block(node.block), clause, finalizer ? block(finalizer) : undefined);
      }
      case 'LabeledStatement':
        return f.createLabeledStatement(name(node.label), statement(node.body));
      case 'BreakStatement':
        return f.createBreakStatement(node.label ? name(node.label) : undefined);
      case 'ReturnStatement':
        return f.createReturnStatement(optional(node.argument));
      case 'ThrowStatement':
        return f.createThrowStatement(expression(node.argument));
      case 'IfStatement': {
        const otherwise = node.alternate ? statement(node.alternate) : undefined;
        return f.createIfStatement(expression(node.test), statement(node.consequent), otherwise);
      }
      case 'FunctionDeclaration': {
        const [id, params] = [node.id ? name(node.id) : undefined, parameters(node.params)];
        return f.createFunctionDeclaration(undefined, undefined, id, undefined, params, undefined, block(node.body));
      }
      case 'ImportDeclaration': {
        const specifiers = node.specifiers.map((specifier) => {
          if (specifier.type !== 'ImportSpecifier') throw unknownSyntax(specifier);
          return f.createImportSpecifier(false, name(specifier.imported), name(specifier.local));
        });
        const clause = f.createImportClause(false, undefined, f.createNamedImports(specifiers));
        return f.createImportDeclaration(undefined, clause, expression(node.source));
      }
    }
    throw unknownSyntax(node);
  }

  function optional(node: Node | null): TS.Expression | undefined {
    return node ? expression(node) : undefined;
  }

  function expression(node: Node): TS.Expression {
    switch (node.type) {
      case 'Identifier':
        return (node.name === template.hole ? filling.expression : filling.references?.get(node.name)) ?? name(node);
      case 'Literal':
        if (typeof node.value === 'string') return f.createStringLiteral(node.value);
        if (typeof node.value === 'number') return f.createNumericLiteral(node.value);
        if (typeof node.value === 'boolean') return node.value ? f.createTrue() : f.createFalse();
        if (node.raw === 'null') return f.createNull();
        break;
      case 'ParenthesizedExpression':
        return f.createParenthesizedExpression(expression(node.expression));
      case 'ChainExpression':
        return f.createParenthesizedExpression(expression(node.expression));
      case 'CallExpression': {
        const [callee, values] = [expression(node.callee), node.arguments.map(expression)];
        return node.optional
          ? f.createCallChain(callee, f.createToken(Kind.QuestionDotToken), undefined, values)
          : f.createCallExpression(callee, undefined, values);
      }
      case 'MemberExpression':
        if (node.computed) return f.createElementAccessExpression(expression(node.object), expression(node.property));
        return f.createPropertyAccessExpression(expression(node.object), name(node.property));
      case 'AssignmentExpression':
      case 'BinaryExpression':
      case 'LogicalExpression': {
        const operator = operators[node.operator];
        if (operator === undefined) break;
        return f.createBinaryExpression(expression(node.left), operator, expression(node.right));
      }
      case 'SequenceExpression':
        return node.expressions.map(expression).reduce((left, right) => f.createComma(left, right));
      case 'UnaryExpression':
        if (node.operator === 'typeof') return f.createTypeOfExpression(expression(node.argument));
        if (node.operator === 'void') return f.createVoidExpression(expression(node.argument));
        if (node.operator === '-') return f.createPrefixMinus(expression(node.argument));
        if (node.operator === '!') return f.createLogicalNot(expression(node.argument));
        break;
      case 'ConditionalExpression': {
        const [test, yes, no] = [node.test, node.consequent, node.alternate].map(expression);
        return f.createConditionalExpression(test, undefined, yes, undefined, no);
      }
      case 'YieldExpression':
        if (!node.delegate || !node.argument) return f.createYieldExpression(undefined, optional(node.argument));
        return f.createYieldExpression(f.createToken(Kind.AsteriskToken), expression(node.argument));
      case 'ArrayExpression':
        return f.createArrayLiteralExpression(
          node.elements.map((item) => optional(item) ?? f.createOmittedExpression()),
        );
      case 'ObjectExpression':
        return f.createObjectLiteralExpression(node.properties.map(property));
      case 'FunctionExpression': {
        const [id, params] = [node.id ? name(node.id) : undefined, parameters(node.params)];
        return f.createFunctionExpression(undefined, undefined, id, undefined, params, undefined, block(node.body));
      }
    }
    throw unknownSyntax(node);
  }

  function property(node: Node): TS.PropertyAssignment {
    if (node.type !== 'Property') throw unknownSyntax(node);
    const key = node.key.type === 'Literal' ? f.createStringLiteral(String(node.key.value)) : name(node.key);
    return f.createPropertyAssignment(node.computed ? f.createComputedPropertyName(key) : key, expression(node.value));
  }

  return {
    statements(given, content = {}) {
      [template, filling] = [given, content];
      return list(given.nodes);
    },
    expression(given, content = {}) {
      [template, filling] = [given, content];
      return expression(given.nodes[0]);
    },
  };
}
