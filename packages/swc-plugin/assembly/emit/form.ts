/** CBOR with gaps: what a template is compiled to. */
import { Major } from '../cbor/major';
import { Writer } from '../cbor/writer';
import { Node } from '../tree/node';
import { Code } from './code';

/** Codes above those of bytes. */
export enum Gap {
  /** The code of the argument whose index follows. */
  Argument = 256,
  /** The head of a list. The `items` and `spliced` of its content follow. */
  ListHead,
  /** The syntax context of the site's variables. */
  LocalContext,
  /** The span of the node that the code stands in for. */
  Origin,
}

export class Form {
  constructor(
    /** A character for each byte or gap. Strings are what AssemblyScript joins most cheaply. */
    public codes: string,
    /** As a run of list items: those that are always there, and one bit for each argument that is spliced in. */
    public items: i32 = 1,
    public spliced: i32 = 0,
  ) {}

  add(other: Form): Form {
    return new Form(this.codes + other.codes);
  }
}

export function formOf(bytes: Writer): Form {
  const codes = new Array<i32>(bytes.length as i32);
  for (let index = 0; index < codes.length; index++) codes[index] = load<u8>(bytes.start + index);
  return new Form(String.fromCharCodes(codes));
}

export class Filled extends Code {
  private start: i32 = 0;
  private end: i32 = 0;

  constructor(
    private form: Form,
    private values: Code[],
    private context: u32,
  ) {
    super();
  }

  /** Takes over a statement's place in the source map, and its comments. */
  inPlaceOf(statement: Node): Filled {
    this.start = statement.start;
    this.end = statement.end;
    return this;
  }

  count(): i32 {
    return this.form.items + this.countOf(this.form.spliced);
  }

  writeTo(out: Writer): void {
    const codes = this.form.codes;
    for (let at = out.copyBytesOf(codes, 0); at < codes.length; at = out.copyBytesOf(codes, at)) {
      switch (codes.charCodeAt(at++)) {
        case Gap.Argument:
          this.values[codes.charCodeAt(at++)].writeTo(out);
          break;
        case Gap.ListHead:
          out.head(Major.Array, codes.charCodeAt(at) + this.countOf(codes.charCodeAt(at + 1)));
          at += 2;
          break;
        case Gap.LocalContext:
          out.head(Major.Uint, this.context);
          break;
        case Gap.Origin:
          out.head(Major.Array, 2).head(Major.Uint, this.start).head(Major.Uint, this.end);
          break;
      }
    }
  }

  private countOf(spliced: i32): i32 {
    let count = 0;
    for (let index = 0; index < this.values.length; index++) {
      if (spliced & (1 << index)) count += this.values[index].count();
    }
    return count;
  }
}

export function gap(kind: Gap, details: i32[] = []): Form {
  return new Form(String.fromCharCode(kind) + String.fromCharCodes(details));
}
