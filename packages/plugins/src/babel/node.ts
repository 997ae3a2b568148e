/** The little that the plugin needs to know of Babel, which is the same in versions 7 and 8. */

export interface BabelNode {
  type: string;
  start?: number | null;
  end?: number | null;
  // biome-ignore lint/suspicious/noExplicitAny: the two versions' own types differ, and neither is a dependency.
  [field: string]: any;
}

export interface BabelTypes {
  VISITOR_KEYS: Record<string, string[]>;
  getBindingIdentifiers(node: BabelNode): Record<string, BabelNode>;
  isFunction(node: BabelNode): boolean;
  isStatement(node: BabelNode): boolean;
  inheritsComments(child: BabelNode, parent: BabelNode): void;
  removeComments(node: BabelNode): void;
}

export interface BabelApi {
  types: BabelTypes;
  assertVersion(range: string): void;
  cache: { using(key: () => string): string };
  caller(ask: (caller?: { name: string }) => boolean): boolean;
  /** From Babel 7.17. */
  addExternalDependency?(path: string): void;
}

export interface BabelFile {
  code: string;
  ast: { program: BabelNode };
  scope: { crawl(): void };
  opts: {
    filename?: string | null;
    plugins: { key: string }[];
    parserOpts: { plugins?: (string | [string, unknown])[]; startIndex?: number };
  };
}
