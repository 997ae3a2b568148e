/** Where a decorator was applied, for when no plugin was there to say. */

export interface Place {
  file: string;
  line: number;
}

/** The first place on the stack below `above` that is not a compiler's decorator helper. */
export function callerOf(above: (...args: never[]) => unknown): Place {
  const { relative, sep } = process.getBuiltinModule('node:path');
  const holder = { stack: '' };
  Error.captureStackTrace(holder, above);
  for (const entry of String(holder.stack).split('\n').slice(1)) {
    const match = /^\s*at (?:async )?(?:(.*?) \()?(.+?):(\d+):\d+\)?$/.exec(entry);
    if (!match) continue;
    const [, name = '', location, line] = match;
    if (/decorate|applyDec/i.test(name) || /^node:|[\\/]node_modules[\\/]/.test(location)) continue;
    const path = location.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(location) : location;
    return { file: relative(process.cwd(), path).split(sep).join('/'), line: Number(line) };
  }
  return { file: '', line: 0 };
}
