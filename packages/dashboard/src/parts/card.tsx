/** The boxes that a view is made of, and what they show while they have no answer. */
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { downloadCsv, type Sheet } from '../data/download.ts';
import { refresh } from '../data/refresh.ts';
import type { Loaded } from '../data/use-loaded.ts';
import { IconButton } from './controls.tsx';
import { Icon, type IconName } from './icon.tsx';

interface CardProps {
  title: string;
  hint?: ComponentChildren;
  tools?: ComponentChildren;
  /** What is shown, to download. */
  sheet?(): Sheet | Promise<Sheet>;
  children: ComponentChildren;
}

export function Card({ title, hint, tools, sheet, children }: CardProps): VNode {
  const [isSaving, setSaving] = useState(false);
  const [problem, setProblem] = useState('');
  async function save(): Promise<void> {
    if (isSaving) return;
    setSaving(true);
    setProblem('');
    try {
      downloadCsv(title, (await sheet?.()) ?? []);
    } catch (error) {
      setProblem((error as Error).message);
    }
    setSaving(false);
  }
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="hint clip">{hint}</span>
        {tools && <div class="tools">{tools}</div>}
        {sheet && (
          <IconButton icon={isSaving ? 'clock' : 'download'} label={`Download "${title}" as CSV`} onClick={save} />
        )}
      </header>
      {problem && (
        <p class="nothing" role="alert">
          The download failed. {problem}
        </p>
      )}
      {children}
    </section>
  );
}

export function Message({
  icon,
  title,
  children,
}: {
  icon?: IconName;
  title: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="message">
      {icon && (
        <span class="emblem">
          <Icon name={icon} />
        </span>
      )}
      <h3>{title}</h3>
      {children}
    </div>
  );
}

export function Failed({ error, children }: { error: Error; children?: ComponentChildren }): VNode {
  return (
    <div role="alert">
      <Message icon="alert" title="This could not be loaded">
        <p>{error.message}</p>
        <div class="row">
          <button type="button" class="button" onClick={refresh}>
            Try again
          </button>
          {children}
        </div>
      </Message>
    </div>
  );
}

/** Shows an answer once there is one. An answer to an earlier question is dimmed. */
export function Await<T>({ loaded, children }: { loaded: Loaded<T>; children(data: T): ComponentChildren }): VNode {
  const { data, error, stale } = loaded;
  if (error) return <Failed error={error} />;
  if (data === undefined) return <div class="skeleton" role="status" aria-label="Loading" aria-busy="true" />;
  return (
    <div class="answer" aria-busy={stale}>
      {children(data)}
    </div>
  );
}

export function Figures({ children }: { children: ComponentChildren }): VNode {
  return <dl class="figures">{children}</dl>;
}

export function Figure(props: {
  label: string;
  value: string;
  tone?: string | false;
  children?: ComponentChildren;
}): VNode {
  return (
    <div>
      <dt>{props.label}</dt>
      <dd class={`value ${props.tone || ''}`}>{props.value}</dd>
      <dd class="muted clip">{props.children}</dd>
    </div>
  );
}
