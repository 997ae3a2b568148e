/** Compiles the templates of packages/transform/src/emit/probes.ts. It knows only as much JavaScript as they use. */
import { DOLLAR, isDigit, isSpace, isWordCharacter, SINGLE_QUOTE } from '../characters';
import { AssignmentOperator, BinaryOperator, UnaryOperator, VariableKind } from '../tree/vocabulary';
import * as build from './builders';
import { Form, Gap, gap } from './form';
import { naming } from './naming';

/** What a template's text is. */
export enum Goal {
  Expression,
  Statements,
  /** Statements at the top level of the file. */
  TopLevel,
  /** A block that takes the place of an arrow's expression. */
  ArrowBody,
  /** The declaration in `for (… of x)`. */
  LoopHead,
}

const LONG_OPERATORS = ['...', '&&', '&=', '==', '!=', '=>', '?.'];

export function parseTemplate(text: string, goal: Goal): Form {
  const parser = new Parser(tokensOf(text));
  const form = parser.parse(goal);
  parser.expect('');
  return form;
}

/** Ends with two empty tokens, so that the parser can always look ahead. */
function tokensOf(text: string): string[] {
  const tokens: string[] = [];
  for (let start = 0, end = 1; start < text.length; start = end++) {
    const code = text.charCodeAt(start);
    if (isSpace(code)) continue;
    if (code === SINGLE_QUOTE) end = text.indexOf("'", end) + 1;
    else if (code === DOLLAR || isWordCharacter(code)) {
      while (text.charCodeAt(end) === DOLLAR || isWordCharacter(text.charCodeAt(end))) end++;
    } else {
      for (let index = 0; index < LONG_OPERATORS.length; index++) {
        if (text.startsWith(LONG_OPERATORS[index], start)) end = start + LONG_OPERATORS[index].length;
      }
    }
    tokens.push(text.slice(start, end));
  }
  return tokens.concat(['', '']);
}

class Parser {
  private at: i32 = 0;

  constructor(private tokens: string[]) {}

  parse(goal: Goal): Form {
    if (goal === Goal.Expression) return this.expression();
    if (goal === Goal.Statements) return this.statements();
    if (goal === Goal.ArrowBody) return build.arrowBody(this.block());
    if (goal === Goal.LoopHead) {
      this.expect('const');
      return this.ended(build.loopHead(VariableKind.Const, this.declarators()));
    }
    const items: Form[] = [];
    while (!this.sees('')) items.push(this.topLevelItem());
    return build.run(items);
  }

  expect(token: string): void {
    assert(this.take(token), `a template lacks "${token}"`);
  }

  private sees(token: string, ahead: i32 = 0): bool {
    return this.tokens[this.at + ahead] === token;
  }

  private next(): string {
    return this.tokens[this.at++];
  }

  private take(token: string): bool {
    if (!this.sees(token)) return false;
    this.at++;
    return true;
  }

  private digit(): i32 {
    return I32.parseInt(this.next());
  }

  private ended(statement: Form): Form {
    this.expect(';');
    return statement;
  }

  private topLevelItem(): Form {
    if (this.take('export')) {
      this.block();
      return this.ended(build.emptyExport());
    }
    if (!this.take('import')) return naming.inModule ? build.moduleStatement(this.statement()) : this.statement();
    this.expect('{');
    const imported = this.next();
    this.expect('as');
    const name = this.name();
    this.expect('}');
    this.expect('from');
    return this.ended(build.namedImport(imported, name, this.primary()));
  }

  private statements(): Form {
    const items: Form[] = [];
    while (!this.sees('') && !this.sees('}')) items.push(this.statement());
    return build.run(items);
  }

  private block(): Form {
    this.expect('{');
    const statements = this.statements();
    this.expect('}');
    return statements;
  }

  private statement(): Form {
    if (this.take('...')) return build.splice(this.digit());
    if (this.take(';')) return build.emptyStatement();
    if (this.sees('{')) return build.blockStatement(this.block());
    if (this.take('var')) return this.ended(build.variables(VariableKind.Var, this.declarators()));
    if (this.take('const')) return this.ended(build.variables(VariableKind.Const, this.declarators()));
    const awaits = this.take('await');
    if (this.take('using')) return this.ended(build.using(awaits, this.declarators()));
    if (this.take('return')) return this.ended(build.returning(this.expression()));
    if (this.take('throw')) return this.ended(build.throwing(this.expression()));
    if (this.take('break')) return this.ended(build.breaking(this.localName()));
    if (this.take('if')) return build.ifStatement(this.primary(), this.statement());
    if (this.take('try')) return this.tryStatement();
    if (this.take('function')) return build.functionDeclaration(this.name(), this.functionFields());
    if (!this.sees(':', 1)) return this.ended(build.expressionStatement(this.expression()));
    const label = this.localName();
    this.expect(':');
    return build.labeled(label, this.statement());
  }

  private tryStatement(): Form {
    const statements = this.block();
    let handler: Form | null = null;
    if (this.take('catch')) {
      this.expect('(');
      const name = this.name();
      this.expect(')');
      handler = build.catchClause(name, this.block());
    }
    return build.tryStatement(statements, handler, this.take('finally') ? this.block() : null);
  }

  private declarators(): Form[] {
    const declarators: Form[] = [];
    do {
      if (this.take('%')) declarators.push(build.argument(this.digit()));
      else declarators.push(build.declarator(this.name(), this.take('=') ? this.expression() : null));
    } while (this.take(','));
    return declarators;
  }

  private functionFields(): Form {
    return build.functionFields(this.parameters(), this.block());
  }

  private parameters(): Form[] {
    const parameters: Form[] = [];
    for (this.expect('('); !this.take(')'); this.take(',')) parameters.push(build.binding(this.name()));
    return parameters;
  }

  private localName(): string {
    return naming.localPrefix + this.next().slice(1);
  }

  private name(): Form {
    if (this.take('@')) return build.argument(this.digit());
    const token = this.tokens[this.at];
    if (token.startsWith('$$'))
      return build.identifier(naming.filePrefix + this.next().slice(2), build.uint(naming.fileContext));
    if (token.startsWith('$')) return build.identifier(this.localName(), gap(Gap.LocalContext));
    return build.identifier(this.next(), build.uint(naming.globalContext));
  }

  private expression(): Form {
    if (this.take('...')) return build.splice(this.digit());
    if (this.take('yield')) {
      const delegates = this.take('*');
      return build.yielding(this.expression(), delegates);
    }
    const afterName = this.sees('@') ? 2 : 1;
    if (this.sees('=', afterName) || this.sees('&=', afterName)) {
      const name = this.name();
      const operator = this.next() === '=' ? AssignmentOperator.Assign : AssignmentOperator.BitwiseAnd;
      return build.assignment(operator, name, this.expression());
    }
    let test = this.comparison();
    while (this.take('&&')) test = build.binary(BinaryOperator.And, test, this.comparison());
    if (!this.take('?')) return test;
    const consequent = this.expression();
    this.expect(':');
    return build.conditional(test, consequent, this.expression());
  }

  private comparison(): Form {
    const left = this.unary();
    if (this.take('==')) return build.binary(BinaryOperator.Equal, left, this.unary());
    return this.take('!=') ? build.binary(BinaryOperator.NotEqual, left, this.unary()) : left;
  }

  private unary(): Form {
    if (this.take('typeof')) return build.unary(UnaryOperator.Typeof, this.unary());
    if (this.take('void')) return build.unary(UnaryOperator.Void, this.unary());
    if (this.take('-')) return build.unary(UnaryOperator.Minus, this.unary());
    let value = this.primary();
    while (this.sees('.') || this.sees('(')) {
      value = this.take('.') ? build.member(value, this.next()) : build.call(value, this.parenthesised());
    }
    return this.take('?.') ? build.optionalCall(value, this.primary()) : value;
  }

  private parenthesised(): Form[] {
    const expressions: Form[] = [];
    for (this.expect('('); !this.take(')'); this.take(',')) expressions.push(this.expression());
    return expressions;
  }

  private primary(): Form {
    const first = this.tokens[this.at].charCodeAt(0);
    if (isDigit(first)) return build.numberLiteral(this.digit());
    if (first === SINGLE_QUOTE) return build.stringLiteral(this.next().slice(1, -1));
    if (this.sees('true') || this.sees('false')) return build.booleanLiteral(this.next() === 'true');
    if (this.take('%')) return build.argument(this.digit());
    if (this.take('function')) return build.anonymousFunction(this.sees('(') ? this.functionFields() : this.primary());
    if (this.take('null')) return build.nullLiteral();
    if (this.sees('{')) return this.object();
    if (!this.sees('(')) return build.reference(this.name());
    const expressions = this.parenthesised();
    if (this.take('=>')) return build.arrow(this.expression());
    return expressions.length === 1 ? expressions[0] : build.sequence(expressions);
  }

  private object(): Form {
    const properties: Form[] = [];
    for (this.expect('{'); !this.take('}'); this.take(',')) {
      const key = this.next();
      this.expect(':');
      properties.push(build.property(key, this.expression()));
    }
    return build.object(properties);
  }
}
