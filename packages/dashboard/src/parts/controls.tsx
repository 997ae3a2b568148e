/** Buttons, choices and menus. */
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { change, useAddress } from '../data/address.ts';
import { Icon, type IconName } from './icon.tsx';

export function IconButton(props: { icon: IconName; label: string; onClick(): void; disabled?: boolean }): VNode {
  const { icon, label, onClick, disabled } = props;
  return (
    <button type="button" class="icon-button" title={label} aria-label={label} onClick={onClick} disabled={disabled}>
      <Icon name={icon} />
    </button>
  );
}

/** A filter that is on. A click takes its `keys` out of the address. */
export function Chip({ text, title, keys }: { text: string; title: string; keys: string[] }): VNode {
  const clear = (): void => change(Object.fromEntries(keys.map((key) => [key, undefined])));
  return (
    <button type="button" class="button chip" title={title} onClick={clear}>
      <span class="clip">{text}</span> <Icon name="close" />
    </button>
  );
}

export interface Choice<T> {
  label: string;
  value: T;
  options: readonly (readonly [value: T, text: string])[];
  onChange(value: T): void;
}

export function Select<T>({ label, value, options, onChange }: Choice<T>): VNode {
  const chosen = Math.max(
    0,
    options.findIndex(([each]) => each === value),
  );
  return (
    <label class="button select">
      <span class="muted" aria-hidden="true">
        {label}
      </span>
      <span class="clip" aria-hidden="true">
        {options[chosen]?.[1]}
      </span>
      <Icon name="down" />
      <select
        aria-label={label}
        value={chosen}
        onChange={(event) => onChange(options[event.currentTarget.selectedIndex][0])}
      >
        {options.map(([, text], at) => (
          <option key={at} value={at}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Segments<T>({ label, value, options, onChange }: Choice<T>): VNode {
  return (
    <fieldset class="segments" aria-label={label}>
      {options.map(([each, text]) => (
        <button type="button" key={text} aria-pressed={each === value} onClick={() => onChange(each)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

/** Its text is the address's `q`. */
export function SearchBox({ label }: { label: string }): VNode {
  const text = useAddress().query.get('q') ?? '';
  const search = (q: string): void => change({ q: q || undefined, page: undefined }, 'replace');
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={text}
        onInput={(event) => search(event.currentTarget.value)}
      />
      {text === '' && <kbd>/</kbd>}
    </label>
  );
}

/** Whether a function has every word of the search in its name or file. */
export function useSearch(): (id: { name: string; file: string }, more?: string) => boolean {
  const words = (useAddress().query.get('q') ?? '')
    .toLowerCase()
    .split(/[\s*]+/)
    .filter(Boolean);
  return ({ name, file }, more = '') => words.every((word) => `${name} ${file} ${more}`.toLowerCase().includes(word));
}

export function Menu(props: { label: string; button: ComponentChildren; children(close: () => void): VNode }): VNode {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const close = (): void => {
    setOpen(false);
    root.current?.querySelector('button')?.focus();
  };
  useEffect(() => {
    if (!open) return;
    const stop = new AbortController();
    const leave = ({ target }: Event): void => {
      if (!root.current?.contains(target as Node)) setOpen(false);
    };
    addEventListener('pointerdown', leave, stop);
    addEventListener('focusin', leave, stop);
    addEventListener('keydown', ({ key }) => key === 'Escape' && close(), stop);
    return () => stop.abort();
  }, [open]);
  return (
    <div class="menu" ref={root}>
      <button type="button" class="button" title={props.label} aria-expanded={open} onClick={() => setOpen(!open)}>
        {props.button}
      </button>
      {open && <div class="menu-panel">{props.children(close)}</div>}
    </div>
  );
}

export interface Field {
  key: string;
  label: string;
  placeholder: string;
  value: string;
}

/** `onApply` may throw an error, whose message is then shown. */
export function Form({
  fields,
  hint,
  onApply,
}: {
  fields: Field[];
  hint: string;
  onApply(values: Record<string, string>): void;
}): VNode {
  const [problem, setProblem] = useState('');
  // A refresh in live mode must not write over what is being typed.
  const [initial] = useState(fields);
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const typed = new FormData(event.currentTarget as HTMLFormElement);
    try {
      onApply(Object.fromEntries(fields.map(({ key }) => [key, String(typed.get(key)).trim()])));
    } catch (error) {
      setProblem((error as Error).message);
    }
  };
  return (
    <form class="form" onSubmit={submit}>
      {initial.map(({ key, label, placeholder, value }) => (
        <label key={key}>
          {label}
          <input name={key} placeholder={placeholder} defaultValue={value} autocomplete="off" spellcheck={false} />
        </label>
      ))}
      {problem ? (
        <p class="problem" role="alert">
          {problem}
        </p>
      ) : (
        <p class="muted">{hint}</p>
      )}
      <button type="submit" class="button primary">
        Apply
      </button>
    </form>
  );
}
