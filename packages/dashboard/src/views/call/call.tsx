/** One call. It is found by its function, run and start, which stay the same when the store is compacted. */
import { formatDuration } from '@kronicler/text/duration';
import { formatAmount, formatCount, formatShare } from '@kronicler/text/figures';
import { describeOmitted } from '@kronicler/text/left-out';
import { plain } from '@kronicler/text/plain-text';
import { formatIsoTime } from '@kronicler/text/time';
import type { VNode } from 'preact';
import { Swatch } from '../../charts/plot.tsx';
import { functionIn, functionLink, keyOf, linkTo, useAddress } from '../../data/address.ts';
import { type Answer, urlOf } from '../../data/api.ts';
import { refreshes } from '../../data/refresh.ts';
import { useSignal } from '../../data/signal.ts';
import { formatMoment } from '../../data/times.ts';
import { useLoaded } from '../../data/use-loaded.ts';
import { Await, Card, Figure, Figures, Message } from '../../parts/card.tsx';
import { labelOf } from '../../parts/labels.tsx';
import { CaveatNotes, Notices } from '../../parts/notices.tsx';
import { Fact, FunctionFact, RecordedFacts } from './details.tsx';
import { stepsOf, Waterfall } from './waterfall.tsx';

const MOST_CALLS = 500;

function Found({ call }: { call: Answer<'slowest'>['calls'][number] }): VNode {
  const { durationNs, selfNs, busyNs, run, callers, omitted, partial } = call;
  const statsUrl = urlOf('stats', { function: keyOf(call), run: run.id });
  const usual = useLoaded<Answer<'stats'>>(statsUrl, statsUrl, 0).data?.functions[0];
  const steps = stepsOf(call);
  const share = (ns: number): string => `${formatShare(ns / Math.max(1, durationNs))} of the call`;
  const sheet = () =>
    steps.map(({ call: { children, details, startNs, ...figures }, depth, offsetNs }) => {
      const { name, file, line, id, parentId, durationNs, selfNs, busyNs, error, weight } = figures;
      return {
        depth,
        name,
        file,
        line,
        id,
        parentId,
        start: formatIsoTime(BigInt(startNs)),
        offsetNs,
        durationNs,
        selfNs,
        busyNs,
        error,
        weight,
      };
    });
  const legend = (
    <span class="legend">
      <span>
        <Swatch colour="series-1" /> Mostly busy
      </span>
      <span>
        <Swatch colour="waiting" /> Mostly waiting
      </span>
      <span>
        <Swatch colour="failed" /> Failed
      </span>
      {steps.some((step) => step.call.details?.marks?.length) && (
        <span>
          <i class="swatch mark" /> Mark
        </span>
      )}
    </span>
  );
  return (
    <>
      <Figures>
        <Figure
          label={call.error ? 'Failed after' : 'Duration'}
          value={formatDuration(durationNs)}
          tone={call.error && 'critical'}
        >
          {usual && usual.p50Ns > 0 && `${formatAmount(durationNs / usual.p50Ns)}× its median in this run`}
        </Figure>
        <Figure label="Self" value={formatDuration(selfNs)}>
          {share(selfNs)}
        </Figure>
        <Figure label="Busy" value={formatDuration(busyNs)}>
          {share(busyNs)}
        </Figure>
        <Figure label="Waiting" value={formatDuration(durationNs - busyNs)}>
          {share(durationNs - busyNs)}
        </Figure>
        <Figure label="Timed calls inside" value={formatCount(steps.length - 1 + omitted) + (partial ? '+' : '')}>
          {omitted > 0 || partial ? `${formatCount(steps.length - 1)} are shown` : 'all are shown'}
        </Figure>
      </Figures>
      <div class="pair">
        <div class="card">
          <dl class="facts">
            <FunctionFact call={call} />
            <Fact label="Started">
              {formatMoment(call.startNs, 1)} {call.id > 0 && <span class="muted">call {call.id}</span>}
            </Fact>
            <Fact label="Run">
              <a href={linkTo('overview', { run: run.id })}>{plain(run.id)}</a>{' '}
              <span class="muted">
                {plain(
                  [
                    `${run.service} ${run.release}`.trim(),
                    run.host,
                    run.pid && `pid ${run.pid}`,
                    run.threadId && `worker ${run.threadId}`,
                  ]
                    .filter(Boolean)
                    .join(' · '),
                )}
              </span>
            </Fact>
            {callers.length > 0 && (
              <Fact label="Called from">
                <span class="trail">
                  {callers.map((caller, at) => (
                    <a key={at} href={functionLink(caller)}>
                      {labelOf(caller.name)}
                    </a>
                  ))}
                </span>
              </Fact>
            )}
          </dl>
        </div>
        {call.details && (
          <div class="card">
            <dl class="facts">
              <RecordedFacts call={call} />
            </dl>
          </div>
        )}
      </div>
      <Card title="Waterfall" hint="open a row for its details" tools={legend} sheet={sheet}>
        <Waterfall steps={steps} />
        {(omitted > 0 || partial) && (
          <footer>
            <p>{describeOmitted(call)}</p>
          </footer>
        )}
        <CaveatNotes of={steps.map((step) => step.call)} />
      </Card>
    </>
  );
}

export function CallView(): VNode {
  const address = useAddress();
  const start = address.query.get('start') ?? '';
  const startNs = /^-?\d{1,20}$/.test(start) ? BigInt(start) : 0n;
  const url = urlOf('slowest', {
    function: keyOf(functionIn(address)),
    run: address.query.get('in') ?? undefined,
    since: formatIsoTime(startNs),
    until: formatIsoTime(startNs + 1n),
    limit: '1',
    treeSize: String(MOST_CALLS),
  });
  return (
    <Await loaded={useLoaded<Answer<'slowest'>>(url, url, useSignal(refreshes))}>
      {(answer) => (
        <>
          <Notices of={[answer]} />
          {answer.calls.length > 0 ? (
            <Found key={url} call={answer.calls[0]} />
          ) : (
            <Message icon="search" title="This call is not in the store">
              <p>Its row may have expired, or the link may be for another store.</p>
              <a class="button" href={linkTo('slow')}>
                See the slowest calls
              </a>
            </Message>
          )}
        </>
      )}
    </Await>
  );
}
