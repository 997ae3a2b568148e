/** Templates, and the values that fill them. */
import { Major } from '../cbor/major';
import { Writer } from '../cbor/writer';
import { Node } from '../tree/node';
import * as build from './builders';
import { Code, codeOf, Encoded, replace } from './code';
import { Filled, Form } from './form';
import { naming } from './naming';
import { Goal, parseTemplate } from './template-parser';

/** SWC starts the plugin afresh for every file, so a template is compiled only when the file needs it. */
export class Template {
  private form: Form | null = null;

  constructor(
    private goal: Goal,
    private text: string,
  ) {}

  fill(values: Code[] = []): Filled {
    let form = this.form;
    if (!form) this.form = form = parseTemplate(this.text, this.goal);
    return new Filled(form, values, naming.localContext);
  }

  /** Puts the template around a node, or around the items of a list, which become its first argument. */
  wrap(node: Node): void {
    replace(node, this.fill([codeOf(node)]));
  }
}

const IDENTIFIER = build.identifierFrom(build.argument(0), build.argument(1));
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

export function stringValue(value: string): Code {
  return new Filled(STRING, [new Encoded(new Writer().string(Major.Bytes, value))], 0);
}

export function numberValue(value: f64): Code {
  return new Filled(NUMBER, [new Encoded(new Writer().float(value))], 0);
}

export function booleanValue(value: bool): Code {
  return new Filled(build.booleanLiteral(value), [], 0);
}
