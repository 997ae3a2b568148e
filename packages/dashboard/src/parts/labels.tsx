/** Names, and the marks that qualify a function's figures. */
import type { FunctionId } from '@kronicler/query';
import { plain } from '@kronicler/text/plain-text';
import type { ComponentChildren, VNode } from 'preact';
import { functionLink } from '../data/address.ts';
import { Icon, type IconName } from './icon.tsx';

export type Tone = 'critical' | 'warning' | 'good' | 'info' | 'plain';

export function Badge(props: { tone?: Tone; icon?: IconName; about?: string; children: ComponentChildren }): VNode {
  return (
    <span class={`badge ${props.tone ?? 'plain'}`} title={props.about}>
      {props.icon && <Icon name={props.icon} />}
      {props.children}
    </span>
  );
}

/** Of a function or of one call. */
export interface Caveats {
  sampled?: boolean;
  weight?: number;
  returnedPromise?: boolean;
  returnedPromises?: number;
  unfinished?: boolean | number;
}

export const CAVEATS: { label: string; about: string; applies(caveats: Caveats): unknown }[] = [
  {
    label: 'sampled',
    about:
      'Every call was counted, but only a random share were timed, so the times are estimates. KRONICLER_SAMPLING=off times them all.',
    applies: ({ sampled, weight = 1 }) => sampled || weight > 1,
  },
  {
    label: 'promise',
    about:
      'It returned a promise, and was timed only until it returned. Mark it "// @capture settle" to time it until the promise settles.',
    applies: ({ returnedPromise, returnedPromises }) => returnedPromise || returnedPromises,
  },
  {
    label: 'unfinished',
    about: 'The process exited inside a call, whose time ends there.',
    applies: ({ unfinished }) => unfinished,
  },
];

export function CaveatBadges({ of }: { of: Caveats }): VNode {
  const badges = CAVEATS.filter(({ applies }) => applies(of));
  return (
    <>
      {badges.map(({ label, about }) => (
        <Badge key={label} about={about}>
          {label}
        </Badge>
      ))}
    </>
  );
}

export type Placed = FunctionId & { line?: number };

export const placeOf = ({ file, line }: Placed): string => plain(file && line ? `${file}:${line}` : file);
export const labelOf = (text: string): string => plain(text) || '(none)';

/** A function's name and place. The link covers the table row that it is in. */
export function FunctionName({ of, href }: { of: Placed & Caveats & { truncated?: boolean }; href?: string }): VNode {
  const name = labelOf(of.name);
  return (
    <span class="function-name">
      {of.truncated ? (
        <span class="muted">{name}</span>
      ) : (
        <a class="clip" data-row href={href ?? functionLink(of)} title={`${name}\n${placeOf(of)}`.trim()}>
          {name}
        </a>
      )}
      <CaveatBadges of={of} />
      <span class="place path clip">
        <bdi dir="ltr">{placeOf(of)}</bdi>
      </span>
    </span>
  );
}
