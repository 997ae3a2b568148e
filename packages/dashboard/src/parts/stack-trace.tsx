import type { RowDetails } from '@kronicler/query';
import { plain } from '@kronicler/text/plain-text';
import type { VNode } from 'preact';

/** An error as it was thrown. Lines in Node and in dependencies are dimmed. */
export function StackTrace({ error: { type, message, stack } }: { error: NonNullable<RowDetails['error']> }): VNode {
  const text = stack.includes(message) && stack ? stack : `${type}: ${message}\n${stack}`.trimEnd();
  return (
    <pre class="code">
      {text.split(/\r?\n/).map((line, at) => (
        <span key={at} class={/^\s+at .*(node:|node_modules)/.test(line) ? 'muted' : undefined}>
          {plain(line)}
          {'\n'}
        </span>
      ))}
    </pre>
  );
}
