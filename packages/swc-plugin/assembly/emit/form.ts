/** CBOR with gaps: what a template is compiled to. */
import { Major } from '../cbor/major';
import { Writer } from '../cbor/writer';
import { Node } from '../tree/node';
import { Code } from './code';

export enum Gap {
  None,
  /** The code of one argument. */
  Argument,
  /** The head of a list, whose length depends on the arguments that are spliced into it. */
  ListHead,
  /** The syntax context of the site's variables. */
  LocalContext,
  /** The span of the node that the code stands in for. */
  Origin,
}

/** Bytes, then a gap. */
class Part {
  bytes: Writer = new Writer();
  gap: Gap = Gap.None;
  /** The argument's index, or the list's items that are not spliced. */
  number: i32 = 0;
  /** One bit for each argument that is spliced into the list. */
  spliced: u32 = 0;
}

export class Form {
  private parts: Part[] = [new Part()];
  /** As a run of list items: those that are always there, and one bit for each spliced argument. */
  items: i32 = 1;
  spliced: u32 = 0;

  /** Where to write more bytes. */
  get bytes(): Writer {
    return this.parts[this.parts.length - 1].bytes;
  }

  gap(gap: Gap, number: i32 = 0, spliced: u32 = 0): Form {
    const last = this.parts[this.parts.length - 1];
    last.gap = gap;
    last.number = number;
    last.spliced = spliced;
    this.parts.push(new Part());
    return this;
  }

  add(other: Form): Form {
    for (let index = 0; index < other.parts.length; index++) {
      const part = other.parts[index];
      this.bytes.append(part.bytes);
      if (part.gap !== Gap.None) this.gap(part.gap, part.number, part.spliced);
    }
    return this;
  }

  writeTo(out: Writer, filled: Filled): void {
    for (let index = 0; index < this.parts.length; index++) {
      const part = this.parts[index];
      out.append(part.bytes);
      switch (part.gap) {
        case Gap.Argument:
          filled.values[part.number].writeTo(out);
          break;
        case Gap.ListHead:
          out.head(Major.Array, part.number + filled.countOf(part.spliced));
          break;
        case Gap.LocalContext:
          out.head(Major.Uint, filled.context);
          break;
        case Gap.Origin:
          out.head(Major.Array, 2).head(Major.Uint, filled.start).head(Major.Uint, filled.end);
          break;
      }
    }
  }
}

export class Filled extends Code {
  start: i32 = 0;
  end: i32 = 0;

  constructor(
    private form: Form,
    public values: Code[],
    public context: u32,
  ) {
    super();
  }

  /** Takes over a statement's place in the source map, and its comments. */
  inPlaceOf(statement: Node): Filled {
    this.start = statement.start;
    this.end = statement.end;
    return this;
  }

  countOf(spliced: u32): i32 {
    let count = 0;
    for (let index = 0; index < this.values.length; index++) {
      if (spliced & (1 << index)) count += this.values[index].count();
    }
    return count;
  }

  count(): i32 {
    return this.form.items + this.countOf(this.form.spliced);
  }

  writeTo(out: Writer): void {
    this.form.writeTo(out, this);
  }
}
