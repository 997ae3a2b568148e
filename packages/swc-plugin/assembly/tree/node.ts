import { Field, Flag, Kind } from './vocabulary';

/** An index into SWC's CBOR. Nodes carry no header and come from a pool, since a large file has millions. */
@unmanaged
export class Node {
  private kindByte: u8;
  private fieldByte: u8;
  private flags: u8;
  /** An operator, or the kind of a method or declaration. */
  variant: u8;
  /** Positions in the source, in bytes. Both are 0 in a node that SWC made up. */
  start: i32;
  end: i32;
  /** The node's CBOR, from the tag that tells one expression, statement or pattern from another. */
  from: usize;
  to: usize;
  /** The address of its text or number. In a function declaration, of what follows the name. */
  data: usize;
  textBytes: u32;
  /** SWC's syntax context, which tells variables of one name apart. */
  context: u32;
  parent: Node;
  first: Node;
  next: Node;
  /** The addresses of its `Label`, and of the `Code` that replaces it, or 0. Nothing is ever collected. */
  label: usize;
  replacement: usize;

  get kind(): Kind {
    return this.kindByte;
  }

  set kind(kind: Kind) {
    this.kindByte = kind as u8;
  }

  get field(): Field {
    return this.fieldByte;
  }

  set field(field: Field) {
    this.fieldByte = field as u8;
  }

  get exists(): bool {
    return this.kindByte !== Kind.None;
  }

  /** Whether it stands in the user's source. */
  get isOriginal(): bool {
    return this.start !== 0;
  }

  get text(): string {
    return String.UTF8.decodeUnsafe(this.data, this.textBytes);
  }

  get number(): f64 {
    return reinterpret<f64>(bswap<u64>(load<u64>(this.data)));
  }

  /** The first of its main list. */
  get firstItem(): Node {
    return this.child(Field.Items).first;
  }

  child(field: Field): Node {
    let child = this.first;
    while (child.exists && child.field !== field) child = child.next;
    return child;
  }

  has(flag: Flag): bool {
    return (this.flags & flag) !== 0;
  }

  raise(flag: Flag): void {
    this.flags |= flag as u8;
  }

  /** Compares with an ASCII text, without decoding its own. */
  spells(text: string): bool {
    if (this.textBytes !== text.length) return false;
    for (let index = 0; index < text.length; index++) {
      if (load<u8>(this.data + index) !== text.charCodeAt(index)) return false;
    }
    return true;
  }
}

const NODE_BYTES = offsetof<Node>();
const POOL_BYTES = NODE_BYTES * 256;

/** Stands for every absent node. Its parent, children and siblings are itself, so a chain of look-ups needs no checks. */
export const NONE = changetype<Node>(memory.data(offsetof<Node>(), 4));
NONE.parent = NONE;
NONE.first = NONE;
NONE.next = NONE;

let pool: usize = 0;
let poolEnd: usize = 0;

export function newNode(kind: Kind, field: Field, parent: Node, from: usize): Node {
  if (pool === poolEnd) {
    pool = heap.alloc(POOL_BYTES);
    poolEnd = pool + POOL_BYTES;
    memory.fill(pool, 0, POOL_BYTES);
  }
  const node = changetype<Node>(pool);
  pool += NODE_BYTES;
  node.kind = kind;
  node.field = field;
  node.from = from;
  node.parent = parent;
  node.first = NONE;
  node.next = NONE;
  return node;
}
