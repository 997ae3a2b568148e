/** The names and literals that fill templates. */
import { Major } from '../cbor/major';
import { Writer } from '../cbor/writer';
import { Type, Value } from '../config/value';
import { Node } from '../tree/node';
import * as build from './builders';
import { Code, Encoded, Joined } from './code';
import { Filled, Form } from './form';
import { naming } from './naming';

const IDENTIFIER = build.identifierFrom(build.argument(0), build.argument(1));
const REFERENCE = build.reference(build.argument(0));
const CALL_ARGUMENT = build.callArgument(build.argument(0));
const STRING = build.stringLiteralFrom(build.argument(0));
const NUMBER = build.numberLiteralFrom(build.argument(0));

function variable(name: string, context: u32): Code {
  const values: Code[] = [
    new Encoded(new Writer().string(Major.Text, name)),
    new Encoded(new Writer().head(Major.Uint, context)),
  ];
  return new Filled(IDENTIFIER, values, 0);
}

export function localVariable(name: string): Code {
  return variable(naming.localPrefix + name, naming.localContext);
}

export function fileVariable(name: string): Code {
  return variable(naming.filePrefix + name, naming.fileContext);
}

export function userVariable(identifier: Node): Code {
  return variable(identifier.text, identifier.context);
}

export function userReference(identifier: Node): Code {
  return new Filled(REFERENCE, [userVariable(identifier)], 0);
}

/** Expressions, ready to be spliced into a call. */
export function callArguments(values: Code[]): Code {
  return new Joined(values.map<Code>((value: Code): Code => new Filled(CALL_ARGUMENT, [value], 0)));
}

export function stringValue(value: string): Code {
  return new Filled(STRING, [new Encoded(new Writer().string(Major.Bytes, value))], 0);
}

/** What an `import` takes: a string that is no expression. */
export function moduleName(value: string): Code {
  return new Filled(build.stringNode(build.argument(0)), [new Encoded(new Writer().string(Major.Bytes, value))], 0);
}

export function numberValue(value: f64): Code {
  return new Filled(NUMBER, [new Encoded(new Writer().float(value))], 0);
}

export function literalValue(value: Value): Code {
  return new Filled(literal(value), [], 0);
}

function literal(value: Value): Form {
  switch (value.type) {
    case Type.Object:
      return build.object(value.items.map<Form>((member: Value) => build.property(member.key, literal(member))));
    case Type.List:
      return build.array(value.items.map<Form>((item: Value) => literal(item)));
    case Type.Number:
      return build.numberLiteral(value.number);
    case Type.Text:
      return build.stringLiteral(value.text);
    default:
      return build.booleanLiteral(value.isTrue);
  }
}
