/** Output that is described first and written last. What is not replaced is copied from SWC's CBOR, byte for byte. */
import { Major } from '../cbor/major';
import { Writer } from '../cbor/writer';
import { NONE, Node } from '../tree/node';
import { Flag, Kind } from '../tree/vocabulary';

export abstract class Code {
  /** How many items it adds to a list. */
  count(): i32 {
    return 1;
  }

  abstract writeTo(out: Writer): void;
}

export class Encoded extends Code {
  constructor(private bytes: Writer) {
    super();
  }

  writeTo(out: Writer): void {
    out.append(this.bytes);
  }
}

/** One piece of code after another. */
export class Joined extends Code {
  constructor(private pieces: Code[]) {
    super();
  }

  count(): i32 {
    return this.pieces.reduce<i32>((sum: i32, piece: Code) => sum + piece.count(), 0);
  }

  writeTo(out: Writer): void {
    for (let index = 0; index < this.pieces.length; index++) this.pieces[index].writeTo(out);
  }
}

/** A node from the address `from` on, with the edits inside it but not its own replacement. */
export class Original extends Code {
  constructor(
    private node: Node,
    private from: usize,
  ) {
    super();
  }

  writeTo(out: Writer): void {
    writeOriginal(this.node, this.from, out);
  }
}

/** The items of a list from `first` up to `stop`. Each must start at its `from`, as statements do. */
export class Items extends Code {
  constructor(
    private first: Node,
    private stop: Node = NONE,
  ) {
    super();
  }

  count(): i32 {
    let count = 0;
    for (let item = this.first; item !== this.stop; item = item.next) {
      const replacement = replacementOf(item);
      count += replacement ? replacement.count() : 1;
    }
    return count;
  }

  writeTo(out: Writer): void {
    for (let item = this.first; item !== this.stop; item = item.next) writeNode(item, out);
  }
}

export const NOTHING: Code = new Joined([]);

function replacementOf(node: Node): Code | null {
  return changetype<Code | null>(node.replacement);
}

/** A node as it stands after the edits so far. For a list, its items. */
export function codeOf(node: Node): Code {
  const replacement = replacementOf(node);
  if (replacement) return replacement;
  return node.kind === Kind.List ? new Items(node.first) : new Original(node, node.from);
}

/** An item of a list may be replaced by several items, or by none. */
export function replace(node: Node, code: Code): void {
  node.replacement = changetype<usize>(code);
  const parent = node.parent;
  if (parent.kind === Kind.List && !parent.replacement && code.count() !== 1)
    parent.replacement = changetype<usize>(codeOf(parent));
  for (let above = parent; above.exists && !above.has(Flag.Edited); above = above.parent) above.raise(Flag.Edited);
}

export function printProgram(program: Node, start: usize, length: usize): Writer {
  const out = new Writer(length + (length >> 1));
  writeOriginal(program, start, out);
  return out;
}

function writeNode(node: Node, out: Writer): void {
  const replacement = replacementOf(node);
  if (!replacement) {
    writeOriginal(node, node.from, out);
    return;
  }
  if (node.kind === Kind.List) out.head(Major.Array, replacement.count());
  replacement.writeTo(out);
}

function writeOriginal(node: Node, from: usize, out: Writer): void {
  let copied = from;
  for (let child = node.has(Flag.Edited) ? node.first : NONE; child.exists; child = child.next) {
    if (child.from < from || !(child.replacement || child.has(Flag.Edited))) continue;
    out.copy(copied, child.from);
    writeNode(child, out);
    copied = child.to;
  }
  out.copy(copied, node.to);
}
