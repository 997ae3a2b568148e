/** What was recorded about one call. */
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatShare, signedBytes } from '@kronicler/text/figures';
import { plain } from '@kronicler/text/plain-text';
import type { ComponentChildren, VNode } from 'preact';
import { functionLink } from '../../data/address.ts';
import type { Answer } from '../../data/api.ts';
import { labelOf, placeOf } from '../../parts/labels.tsx';
import { StackTrace } from '../../parts/stack-trace.tsx';

export type CallNode = Answer<'slowest'>['calls'][number]['children'][number];

export function Fact({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </>
  );
}

/** The facts that a function opts in to. */
export function RecordedFacts({ call: { details = {}, durationNs } }: { call: CallNode }): VNode {
  const { args, marks, error, cpu, heap, gc } = details;
  return (
    <>
      {args && (
        <Fact label="Arguments">
          {args.length === 0 ? 'none' : <pre class="code">{args.map(plain).join('\n')}</pre>}
        </Fact>
      )}
      {marks && marks.length > 0 && (
        <Fact label="Marks">
          <span class="trail">
            {marks.map(({ name, atNs }, at) => (
              <span key={at}>
                {plain(name)} <span class="muted">at {formatDuration(atNs)}</span>
              </span>
            ))}
          </span>
        </Fact>
      )}
      {error && (
        <Fact label="Error">
          <StackTrace error={error} />
        </Fact>
      )}
      {cpu && (
        <Fact label="CPU">
          {formatDuration(cpu.userNs)} user, {formatDuration(cpu.systemNs)} system:{' '}
          {formatShare((cpu.userNs + cpu.systemNs) / Math.max(1, durationNs))} of wall time
          {cpu.threadOnly ? '' : ', in all threads'}
        </Fact>
      )}
      {heap && (
        <Fact label="Heap">
          {signedBytes(heap.changeBytes)}, peak {signedBytes(heap.peakBytes)}
        </Fact>
      )}
      {gc && (
        <Fact label="GC">
          {countOf(gc.pauses, 'pause')}, {formatDuration(gc.pauseNs)}
        </Fact>
      )}
    </>
  );
}

export function FunctionFact({ call }: { call: CallNode }): VNode {
  return (
    <Fact label="Function">
      <a href={functionLink(call)}>{labelOf(call.name)}</a> <span class="muted">{placeOf(call)}</span>
    </Fact>
  );
}

export function CallDetails({ call, offsetNs }: { call: CallNode; offsetNs: number }): VNode {
  const { selfNs, busyNs, durationNs, weight } = call;
  return (
    <dl class="facts">
      <FunctionFact call={call} />
      <Fact label="Time">
        began at {formatDuration(offsetNs)}; {formatDuration(selfNs)} self, {formatDuration(busyNs)} busy,{' '}
        {formatDuration(durationNs - busyNs)} waiting
      </Fact>
      {weight > 1 && <Fact label="Sampled">It stands for {countOf(weight, 'call')}. The others were not timed.</Fact>}
      <RecordedFacts call={call} />
    </dl>
  );
}
