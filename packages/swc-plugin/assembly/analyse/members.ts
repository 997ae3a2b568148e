/** The members of an object or a class as the user wrote them, wherever SWC's lowering has put them. */
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind, MethodKind } from '../tree/vocabulary';
import { Role } from './label';
import { liftedFrom } from './lifted-functions';
import { isWrittenClass, modifiersBefore } from './lowering';
import { scan } from './markers/scan';
import { isFunction } from './syntax';

export class Member {
  key: Node;
  value: Node;
  role: Role;
  start: i32;

  constructor(public node: Node) {
    const isAssigned = node.kind === Kind.Assignment;
    const key = (isAssigned ? node.child(Field.Left) : node).child(Field.Key);
    const value = node.child(isAssigned ? Field.Right : Field.Value);
    this.key = key;
    this.value = value;
    this.role = roleOf(node);
    this.start = node.isOriginal ? node.start : node.kind === Kind.Method ? value.start : key.start;
    const lifted = liftedFrom(value);
    if (lifted.exists) this.start = min(this.start, lifted.start);
  }

  /** Where its key starts. SWC loses the position of a decorated member's computed key. */
  get keyStart(): i32 {
    return this.key.isOriginal ? this.key.start : scan.subjectAt(this.start);
  }

  get isPublic(): bool {
    const modifiers = modifiersBefore(this.keyStart, this.start);
    return this.key.kind !== Kind.PrivateName && !modifiers.includes('private') && !modifiers.includes('protected');
  }
}

function roleOf(node: Node): Role {
  if (node.kind === Kind.Constructor) return Role.Constructor;
  if (node.kind !== Kind.Method && node.kind !== Kind.Getter && node.kind !== Kind.Setter) return Role.Value;
  if (node.kind === Kind.Getter || node.variant === MethodKind.Getter) return Role.Getter;
  return node.kind === Kind.Setter || node.variant === MethodKind.Setter ? Role.Setter : Role.Method;
}

export function isKeyed(node: Node): bool {
  return node.child(Field.Key).exists;
}

/** In source order. What lies outside the class's own list is flagged as moved. */
export function membersOf(owner: Node): Member[] {
  const members: Member[] = [];
  addMembers(owner, members);
  // A decorated class with static members becomes the key of a made-up class, which takes those members.
  const holder = owner.parent.parent.parent.parent;
  if (owner.parent.kind === Kind.Computed && holder.kind === Kind.ClassExpression && !isWrittenClass(holder)) {
    const own = members.length;
    addMembers(holder, members);
    for (let index = own; index < members.length; index++) members[index].node.raise(Flag.Moved);
  }
  return members.sort((a: Member, b: Member) => a.start - b.start);
}

function addMembers(owner: Node, members: Member[]): void {
  for (let node = owner.firstItem; node.exists; node = node.next) {
    if (node.kind === Kind.Constructor) addMovedFields(node, node.child(Field.Value).child(Field.Body), members);
    if (node.kind === Kind.StaticBlock && !node.isOriginal) addMovedFields(node, node.first, members);
    const member = new Member(node);
    // A made-up constructor or accessor has no start, and a made-up key of a class holds that class.
    if (member.start === 0) continue;
    if (member.key.kind === Kind.PrivateName && isFunction(member.value) && member.role !== Role.Value) {
      restorePrivateMethod(member, owner);
    }
    members.push(member);
  }
}

/** Without `useDefineForClassFields`, `x = 1` becomes `this.x = 1` in the constructor or a static block. */
function addMovedFields(holder: Node, node: Node, members: Member[]): void {
  const isOutside = node.start < holder.start || node.start >= holder.end;
  if (node.kind === Kind.Assignment && node.isOriginal && isOutside && node.first.kind === Kind.Member) {
    node.raise(Flag.Moved);
    members.push(new Member(node));
  } else if (!isFunction(node) && node.kind !== Kind.ClassExpression && node.kind !== Kind.ClassDeclaration) {
    for (let child = node.first; child.exists; child = child.next) addMovedFields(holder, child, members);
  }
}

/** A decorated private method becomes an accessor, and its function an argument in a static block. */
function restorePrivateMethod(member: Member, owner: Node): void {
  const body = member.value.child(Field.Body);
  if (!body.exists || body.isOriginal) return;
  for (let node = owner.firstItem; node.exists; node = node.next) {
    const fn = node.kind === Kind.StaticBlock ? functionAt(member.start, node) : NONE;
    if (!fn.exists) continue;
    const modifiers = modifiersBefore(member.keyStart, member.start);
    member.role = modifiers.includes('get') ? Role.Getter : modifiers.includes('set') ? Role.Setter : Role.Method;
    member.value = fn;
    fn.raise(Flag.Moved);
    return;
  }
}

function functionAt(start: i32, node: Node): Node {
  if (node.isOriginal) return isFunction(node) && node.start === start ? node : NONE;
  let found = NONE;
  for (let child = node.first; child.exists && !found.exists; child = child.next) found = functionAt(start, child);
  return found;
}
