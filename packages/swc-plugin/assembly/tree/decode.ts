/** Checks SWC's CBOR against layout.ts, and indexes it as a tree of nodes. */
import { FLOAT64, Major } from '../cbor/major';
import { Reader } from '../cbor/reader';
import { failOnLayout } from '../failure';
import { PROGRAM } from './layout';
import { NONE, Node, newNode } from './node';
import { Encoding, Shape } from './shape';
import { Field, Kind } from './vocabulary';

export enum Layout {
  /** The file holds nothing that differs between the two. */
  Either,
  Swc15,
  Swc16,
}

let layout = Layout.Either;
const reader = new Reader(0, 0);
/** The latest child of the node that is being read. */
let lastChild = NONE;

export function layoutInUse(): Layout {
  return layout;
}

export function assumeLayout(assumed: Layout): void {
  layout = assumed;
}

export function decodeProgram(start: usize, length: usize): Node {
  reader.at = start;
  reader.end = start + length;
  const holder = newNode(Kind.Other, Field.None, NONE, start);
  read(PROGRAM, holder, Field.None, 0);
  if (reader.broken || reader.at !== reader.end) failOnLayout('a program');
  holder.first.parent = NONE;
  return holder.first;
}

/** Where the program starts in its source, without decoding it. 0 if that does not show. */
export function peekProgramStart(start: usize, length: usize): i32 {
  const peek = new Reader(start, start + length);
  peek.head(Major.Tag);
  peek.head(Major.Array);
  peek.expectArray(2);
  return peek.head(Major.Uint);
}

/** Reads one shape into `owner`. `from` is the address of the editable tag that led here, or 0. */
function read(shape: Shape, owner: Node, field: Field, from: usize): void {
  switch (shape.encoding) {
    case Encoding.Opaque:
      reader.skip();
      break;
    case Encoding.Span:
      reader.expectArray(2);
      owner.start = reader.head(Major.Uint);
      owner.end = reader.head(Major.Uint);
      // Positions near 2^32 carry a made-up node's comments, such as `#__PURE__`.
      if (owner.start < 0) owner.start = owner.end = 0;
      break;
    case Encoding.Context:
      owner.context = reader.head(Major.Uint);
      break;
    case Encoding.Boolean:
      if (reader.boolean()) owner.raise(shape.flag);
      break;
    case Encoding.Variant:
      owner.variant = (readChoice(Major.Uint, shape.count) + 1) as u8;
      break;
    case Encoding.Text:
    case Encoding.Bytes:
      owner.textBytes = reader.passString(shape.encoding === Encoding.Text ? Major.Text : Major.Bytes);
      owner.data = reader.at - owner.textBytes;
      break;
    case Encoding.Float:
      if (load<u8>(reader.at) !== FLOAT64) reader.breakOff();
      owner.data = reader.at + 1;
      reader.skip();
      break;
    case Encoding.Bookmark:
      owner.data = reader.at;
      break;
    case Encoding.Named:
      read(unchecked(shape.parts[0]), owner, shape.field, from);
      break;
    case Encoding.Union: {
      const tagFrom = from === 0 && shape.editable ? reader.at : from;
      const member = unchecked(shape.parts[readChoice(Major.Tag, shape.parts.length)]);
      if (!reader.broken) read(member, owner, field, tagFrom);
      break;
    }
    case Encoding.Optional: {
      const length = reader.head(Major.Array);
      if (length === 1) read(unchecked(shape.parts[0]), owner, field, 0);
      else if (length !== 0) reader.breakOff();
      break;
    }
    case Encoding.ByLayout:
      read(chooseByLayout(shape), owner, field, from);
      break;
    default:
      readComposite(shape, owner, field, from === 0 ? reader.at : from);
  }
}

/** A number from 1 to `count`, as an index. */
function readChoice(major: Major, count: u32): u32 {
  const index = reader.head(major) - 1;
  return index < count ? index : reader.breakOff();
}

function chooseByLayout(shape: Shape): Shape {
  const isOlder = load<u8>(reader.at) === ((Major.Array << 5) | shape.parts[0].count);
  const seen = isOlder ? Layout.Swc15 : Layout.Swc16;
  if (layout !== Layout.Either && layout !== seen) reader.breakOff();
  layout = seen;
  return shape.parts[isOlder ? 0 : 1];
}

/** A struct, bare fields or a list. */
function readComposite(shape: Shape, owner: Node, field: Field, from: usize): void {
  const isList = shape.encoding === Encoding.List;
  const count = isList ? reader.head(Major.Array) : (shape.parts.length as u32);
  if (shape.encoding === Encoding.Struct) reader.expectArray(shape.count);
  if (count === 0 && !shape.editable) return;

  let node = owner;
  if (shape.kind !== Kind.None) {
    node = newNode(shape.kind, field, owner, from);
    if (lastChild.exists) lastChild.next = node;
    else owner.first = node;
    lastChild = NONE;
  }
  for (let index: u32 = 0; index < count && !reader.broken; index++) {
    read(unchecked(shape.parts[isList ? 0 : index]), node, Field.None, 0);
  }
  if (node !== owner) {
    node.to = reader.at;
    lastChild = node;
  }
}
