/** Code that another tool takes out of its file, by the rules of packages/transform. */
import { FOREIGN_DIRECTIVES, WORKLET_TAKERS } from '../tables.generated';
import { Node } from '../tree/node';
import { Field, Kind } from '../tree/vocabulary';
import { source } from './source-file';
import { isDirective, isIdentifier, skipWrappers } from './syntax';

function spellsOneOf(node: Node, words: string[]): bool {
  for (let index = 0; index < words.length; index++) if (node.spells(words[index])) return true;
  return false;
}

export function hasForeignDirective(first: Node): bool {
  for (let statement = first; isDirective(statement); statement = statement.next) {
    if (spellsOneOf(statement.first, FOREIGN_DIRECTIVES)) return true;
  }
  return false;
}

export function isWorkletClass(node: Node): bool {
  for (let member = node.firstItem; member.exists; member = member.next) {
    if (member.child(Field.Key).spells('__workletClass')) return true;
  }
  return false;
}

export function takesWorklets(call: Node): bool {
  const callee = skipWrappers(call.child(Field.Callee));
  const name = callee.kind === Kind.Member ? callee.child(Field.Key) : callee;
  if (name.kind !== Kind.Identifier && name.kind !== Kind.Name) return false;
  if (spellsOneOf(name, WORKLET_TAKERS)) return !name.text.startsWith('with') || source.includes('reanimated');
  return isIdentifier(rootOf(callee), 'Gesture') && name.text.startsWith('on');
}

function rootOf(node: Node): Node {
  const inner = skipWrappers(node);
  if (inner.kind === Kind.Call) return rootOf(inner.child(Field.Callee));
  return inner.kind === Kind.Member ? rootOf(inner.child(Field.Object)) : inner;
}

/** Adds the variables that such a call is given, alone or as an object's values. */
export function addPassedNames(call: Node, names: Set<string>): void {
  for (let argument = call.firstItem; argument.exists; argument = argument.next) {
    const value = skipWrappers(argument);
    if (value.kind === Kind.Identifier) names.add(value.text);
    if (value.kind !== Kind.Object) continue;
    for (let item = value.firstItem; item.exists; item = item.next) {
      const held = item.kind === Kind.Property ? item.child(Field.Value) : item;
      if (held.kind === Kind.Identifier) names.add(held.text);
    }
  }
}
