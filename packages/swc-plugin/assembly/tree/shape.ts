/** The terms in which layout.ts describes SWC's CBOR. */
import { Field, Flag, Kind } from './vocabulary';

export enum Encoding {
  /** Any one item, which holds no code: a type, say. */
  Opaque,
  Span,
  Context,
  Boolean,
  /** A number from 1 that names an operator or a kind. */
  Variant,
  Text,
  Bytes,
  Float,
  /** No item. Notes the address reached. */
  Bookmark,
  /** An array of fields. */
  Struct,
  /** Fields with no array around them. */
  Bare,
  /** A tag from 1, and the shape that it selects. */
  Union,
  /** An array of no item or one. */
  Optional,
  List,
  /** Gives the node inside it a field. */
  Named,
  /** Two structs of different lengths, one for each layout. */
  ByLayout,
}

export class Shape {
  parts: Shape[] = [];
  /** The node that it makes. With none, what it holds goes to the node around it. */
  kind: Kind = Kind.None;
  field: Field = Field.None;
  flag: Flag = Flag.None;
  /** The items in a struct's array, or the highest variant. */
  count: u32 = 0;
  /** A union whose tag is replaced along with its node, or a list that makes a node even when it is empty. */
  editable: bool = false;

  constructor(public encoding: Encoding) {}

  /** For shapes that hold themselves, and so are named before they are described. */
  of(parts: Shape[]): Shape {
    this.parts = parts;
    if (this.encoding === Encoding.Struct) {
      for (let index = 0; index < parts.length; index++) this.count += itemsIn(parts[index]);
    }
    return this;
  }

  making(kind: Kind): Shape {
    this.kind = kind;
    return this;
  }

  asEditable(): Shape {
    this.editable = true;
    return this;
  }
}

function itemsIn(shape: Shape): u32 {
  if (shape.encoding === Encoding.Bookmark) return 0;
  if (shape.encoding === Encoding.Named) return itemsIn(shape.parts[0]);
  if (shape.encoding !== Encoding.Bare) return 1;
  let items: u32 = 0;
  for (let index = 0; index < shape.parts.length; index++) items += itemsIn(shape.parts[index]);
  return items;
}

export function node(kind: Kind, fields: Shape[]): Shape {
  return new Shape(Encoding.Struct).making(kind).of(fields);
}

export function inline(fields: Shape[]): Shape {
  return node(Kind.None, fields);
}

export function bare(kind: Kind, fields: Shape[]): Shape {
  return new Shape(Encoding.Bare).making(kind).of(fields);
}

export function union(members: Shape[]): Shape {
  return new Shape(Encoding.Union).of(members);
}

export function optional(shape: Shape): Shape {
  return new Shape(Encoding.Optional).of([shape]);
}

export function list(item: Shape): Shape {
  return new Shape(Encoding.List).making(Kind.List).of([item]);
}

export function named(field: Field, shape: Shape): Shape {
  const result = new Shape(Encoding.Named).of([shape]);
  result.field = field;
  return result;
}

export function flag(raised: Flag): Shape {
  const shape = new Shape(Encoding.Boolean);
  shape.flag = raised;
  return shape;
}

export function variant(highest: u32): Shape {
  const shape = new Shape(Encoding.Variant);
  shape.count = highest;
  return shape;
}

export function byLayout(swc15: Shape, swc16: Shape): Shape {
  return new Shape(Encoding.ByLayout).of([swc15, swc16]);
}
