/** Emitted code, parsed once, from which each host builds nodes of its own. */
import { HOLE } from '@kronicler/transform';
import { type Node, parseSync } from 'oxc-parser';

export interface Template {
  /** Statements, or one expression. */
  nodes: Node[];
  /** The identifier that stands for the user's code. As a statement of its own, it stands for statements. */
  hole: string;
  /** Identifiers that are built under another name. */
  renamed?: Record<string, string>;
}

/** By their code. Most sites share a few shapes, in whichever file. */
const parsedBodies = new Map<string, Node[]>();
const MAX_PARSED_BODIES = 1000;

/** The templates of one file. */
export class Templates {
  readonly hole: string;

  constructor(prefix: string) {
    this.hole = `${prefix}hole`;
  }

  /** Code for the top level of a file. */
  program(code: string): Template {
    return { nodes: parse(code, 'module'), hole: this.hole };
  }

  /** Code that may await and yield. */
  statements(code: string): Template {
    return this.#bodyOf(`async function*f(){${code}}`);
  }

  /** Code in which `await` and `yield` may be names of the user's. */
  plainStatements(code: string): Template {
    return this.#bodyOf(`function f(){${code}}`);
  }

  expression(code: string): Template {
    const { nodes, hole } = this.statements(code);
    return { nodes: nodes.map((node) => (node.type === 'ExpressionStatement' ? node.expression : node)), hole };
  }

  #bodyOf(withHoles: string): Template {
    const code = withHoles.replace(HOLE, this.hole);
    let nodes = parsedBodies.get(code);
    if (!nodes) {
      const [holder] = parse(code, 'script');
      nodes = holder.type === 'FunctionDeclaration' ? (holder.body?.body ?? []) : [];
      if (parsedBodies.size === MAX_PARSED_BODIES) parsedBodies.clear();
      parsedBodies.set(code, nodes);
    }
    return { nodes, hole: this.hole };
  }
}

function parse(code: string, sourceType: 'module' | 'script'): Node[] {
  const { program, errors } = parseSync('template.js', code, { sourceType });
  if (errors.length > 0) throw new Error(`Kronicler made code that is not valid (${errors[0].message}): ${code}`);
  return program.body;
}

/** For a host that meets syntax which the emitted code did not use before. */
export function unknownSyntax(node: Node): Error {
  return new Error(`Kronicler cannot build ${node.type} nodes for this compiler. Please report this.`);
}
