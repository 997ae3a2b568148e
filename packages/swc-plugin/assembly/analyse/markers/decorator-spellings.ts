import { DECORATOR, PACKAGE } from '../../tables.generated';
import { Node } from '../../tree/node';
import { Field, Flag, Kind } from '../../tree/vocabulary';
import { declaresName, isIdentifier, stringValue, unwrap } from '../syntax';

export function importsPackage(statement: Node): bool {
  return statement.kind === Kind.Import && statement.child(Field.Source).spells(PACKAGE);
}

/** How this file spells our decorator: `capture`, an alias of it, or `namespace.capture`. */
export function decoratorSpellings(program: Node): string[] {
  const spellings: string[] = [];
  let taken = false;
  for (let statement = program.firstItem; statement.exists; statement = statement.next) {
    if (importsPackage(statement)) addImported(statement, spellings);
    else if (statement.kind === Kind.Variables) addRequired(statement, spellings);
    if (!statement.has(Flag.TypeOnly) && declaresName(statement, DECORATOR)) taken = true;
  }
  if (!taken) spellings.push(DECORATOR);
  return spellings;
}

function addImported(declaration: Node, spellings: string[]): void {
  for (let specifier = declaration.firstItem; specifier.exists; specifier = specifier.next) {
    const local = specifier.child(Field.Id);
    const imported = specifier.child(Field.Key);
    if (specifier.kind === Kind.WholeImport) spellings.push(`${local.text}.${DECORATOR}`);
    else if ((imported.exists ? imported : local).spells(DECORATOR)) spellings.push(local.text);
  }
}

function addRequired(declaration: Node, spellings: string[]): void {
  for (let declarator = declaration.firstItem; declarator.exists; declarator = declarator.next) {
    const call = unwrap(declarator.child(Field.Value));
    const isRequire = call.kind === Kind.Call && isIdentifier(call.child(Field.Callee), 'require');
    if (!isRequire || stringValue(call.firstItem) !== PACKAGE) continue;
    const id = declarator.child(Field.Id);
    if (id.kind === Kind.Identifier) spellings.push(`${id.text}.${DECORATOR}`);
    for (let property = id.first.first; property.exists; property = property.next) {
      // The first child is the key, or the variable in a shorthand.
      if (!property.first.spells(DECORATOR)) continue;
      const local = property.kind === Kind.PatternProperty ? property.child(Field.Value) : property.first;
      spellings.push((local.kind === Kind.DefaultPattern ? local.first : local).text);
    }
  }
}
