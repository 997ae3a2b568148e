import { Value } from '../config/value';
import { Node } from '../tree/node';

export enum Role {
  /** A property, a field, or no member at all. */
  Value,
  Method,
  Getter,
  Setter,
  Constructor,
}

/** What a function, class or object learns from the code around it, before the walk reaches it. */
export class Label {
  name: string | null = null;
  /** The name yields to the function's own, as a default export's does. */
  weak: bool = false;
  options: Value | null = null;
  /** From a marker on its class. */
  inherited: Value | null = null;
  wrappedAtRunTime: bool = false;
  /** These three are set on a `function` that is a member's value. `holder` names the object or class. */
  holder: string | null = null;
  role: Role = Role.Value;
  keyStart: i32 = 0;
}

export function labelOf(node: Node): Label {
  if (!node.label) node.label = changetype<usize>(new Label());
  return changetype<Label>(node.label);
}
