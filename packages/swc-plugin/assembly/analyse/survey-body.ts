/** One walk over a function's own code, which finds where it returns and suspends. */
import { Step, StepKind } from '../plan';
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind, VariableKind } from '../tree/vocabulary';
import { isLoweredResource } from './lowering';
import { iteratedAwait, leadingAwait } from './quoting';
import { addBoundNames, isFunction, isIdentifier, skipWrappers } from './syntax';

/** By the context of the stack's variable, which no other scope in the file shares. */
const firstOnStack = new Map<u32, Step>();

export class Survey {
  steps: Step[] = [];
  returns: i32 = 0;
  awaits: bool = false;
  /** The names declared by `var`. */
  variables: Node[] = [];
  /** The name of every function declaration, at the top of the body or in a nested block. */
  declaredFunctions: Node[] = [];
  callsEval: bool = false;
  private slots: i32 = 0;
  /** The awaits whose RESUME comes with their statement or loop. */
  private resumedLater: Node[] = [];

  constructor(private isAsync: bool) {}

  visit(node: Node): void {
    switch (node.kind) {
      case Kind.FunctionExpression:
        // A method's decorators run in this function.
        this.visit(node.child(Field.Decorators));
        return;
      case Kind.None:
      case Kind.Arrow:
      case Kind.StaticBlock:
        return;
      case Kind.FunctionDeclaration:
        if (node.child(Field.Body).exists) addBoundNames(node, this.declaredFunctions);
        return;
      case Kind.ClassField:
      case Kind.AutoAccessor:
        // The key and the decorators run in this function; the value does not.
        this.visit(node.child(Field.Decorators));
        this.visit(node.child(Field.Key));
        return;
      case Kind.Try:
        this.visitTry(node);
        return;
      case Kind.Return:
        this.returns++;
        this.add(StepKind.Return, node);
        break;
      case Kind.Variables:
        if (node.variant === VariableKind.Var) addBoundNames(node, this.variables);
        if (node.parent.kind === Kind.List) this.noteDestructuring(node);
        break;
      case Kind.ExpressionStatement:
        this.noteDestructuring(node);
        break;
      case Kind.Using:
        if (isAwaitUsing(node)) this.awaits = true;
        break;
      case Kind.Await:
        this.awaits = true;
        this.add(this.takeResumedLater(node) ? StepKind.Wait : StepKind.Await, node);
        break;
      case Kind.Yield:
        this.add(StepKind.Yield, node);
        break;
      case Kind.Block:
        if (!this.isAsync || !holdsResource(node.firstItem)) break;
        this.add(StepKind.ResourceBlock, node);
        this.noteResources(node.firstItem);
        break;
      case Kind.ForOf:
        this.noteForOf(node);
        break;
      case Kind.Switch:
        if (this.isAsync && hasResourceInCase(node)) this.add(StepKind.Leave, node);
        break;
      case Kind.Call:
        if (isIdentifier(skipWrappers(node.first), 'eval')) this.callsEval = true;
        if (isLoweredResource(node)) this.noteLoweredResource(node);
        break;
    }
    for (let child = node.first; child.exists; child = child.next) this.visit(child);
  }

  /** Notes the `await using` declarations among the statements of one scope. */
  noteResources(first: Node): void {
    let resources = 0;
    for (let statement = first; statement.exists; statement = statement.next) resources += countResources(statement);
    for (let statement = first; statement.exists; statement = statement.next) {
      if (!isAwaitUsing(statement)) continue;
      this.add(StepKind.Resources, statement).shared = resources > 1;
      this.slots += countResources(statement);
    }
  }

  /** The resources of one scope are added to one stack, which is the helper's first argument. */
  private noteLoweredResource(call: Node): void {
    const step = this.add(StepKind.LoweredResource, call);
    const stack = call.firstItem.context;
    if (firstOnStack.has(stack)) firstOnStack.get(stack).shared = step.shared = true;
    else firstOnStack.set(stack, step);
  }

  private add(kind: StepKind, node: Node): Step {
    const step = new Step(kind, node);
    step.slot = this.slots;
    this.steps.push(step);
    return step;
  }

  private takeResumedLater(node: Node): bool {
    const index = this.resumedLater.indexOf(node);
    if (index >= 0) this.resumedLater.splice(index, 1);
    return index >= 0;
  }

  private noteDestructuring(statement: Node): void {
    const awaited = this.isAsync ? iteratedAwait(statement) : NONE;
    if (!awaited.exists) return;
    this.resumedLater.push(awaited);
    this.add(StepKind.ResumeAfter, statement);
  }

  private noteForOf(loop: Node): void {
    const awaited = leadingAwait(loop.child(Field.Right));
    if (loop.has(Flag.Async) || awaited.exists) this.add(StepKind.ResumingLoop, loop);
    if (loop.has(Flag.Async)) {
      this.awaits = true;
      this.add(StepKind.ForAwait, loop);
    } else if (awaited.exists) this.resumedLater.push(awaited);
    if (isAwaitUsing(loop.child(Field.Left))) {
      this.add(StepKind.LoopResource, loop);
      this.slots++;
    }
  }

  private visitTry(node: Node): void {
    const handler = node.child(Field.Handler);
    const finalizer = node.child(Field.Finalizer);
    this.visit(node.child(Field.Body));
    if (this.isAsync && handler.exists) this.add(StepKind.Resume, handler.child(Field.Body));
    this.visit(handler);
    if (!finalizer.exists) return;
    if (this.isAsync) this.add(StepKind.Resume, finalizer);
    if (holdsReturn(finalizer)) {
      this.add(StepKind.KeepResult, finalizer);
      this.slots++;
    }
    this.visit(finalizer);
  }
}

function isAwaitUsing(node: Node): bool {
  return node.kind === Kind.Using && node.has(Flag.Async);
}

function countResources(statement: Node): i32 {
  let count = 0;
  if (isAwaitUsing(statement)) for (let item = statement.firstItem; item.exists; item = item.next) count++;
  return count;
}

function holdsResource(first: Node): bool {
  for (let statement = first; statement.exists; statement = statement.next) if (isAwaitUsing(statement)) return true;
  return false;
}

function hasResourceInCase(node: Node): bool {
  for (let clause = node.firstItem; clause.exists; clause = clause.next)
    if (holdsResource(clause.firstItem)) return true;
  return false;
}

function holdsReturn(node: Node): bool {
  if (node.kind === Kind.Return) return true;
  if (isFunction(node)) return false;
  for (let child = node.first; child.exists; child = child.next) if (holdsReturn(child)) return true;
  return false;
}
