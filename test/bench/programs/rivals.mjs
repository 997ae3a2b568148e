/** Other ways to time a function, each set up as its documentation has it, with nothing sent anywhere. */

async function tracer(withContext) {
  const api = await import('@opentelemetry/api');
  const { BasicTracerProvider, BatchSpanProcessor } = await import('@opentelemetry/sdk-trace-base');
  if (withContext) {
    const { AsyncLocalStorageContextManager } = await import('@opentelemetry/context-async-hooks');
    api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  }
  const exporter = { export: (_spans, done) => done({ code: 0 }), shutdown: async () => {} };
  return new BasicTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter)] }).getTracer('bench');
}

export async function otelSpan(work) {
  const spans = await tracer(false);
  return (value) => {
    const span = spans.startSpan('work');
    try {
      return work(value);
    } finally {
      span.end();
    }
  };
}

/** Returns a wrapper whose spans know their parents, through the context manager. */
export async function otelActiveSpans() {
  const spans = await tracer(true);
  return (name, work) => {
    const endAfter = async (span, args) => {
      try {
        return await work(...args);
      } finally {
        span.end();
      }
    };
    const endAtReturn = (span, args) => {
      try {
        return work(...args);
      } finally {
        span.end();
      }
    };
    const run = work.constructor.name === 'AsyncFunction' ? endAfter : endAtReturn;
    return (...args) => spans.startActiveSpan(name, (span) => run(span, args));
  };
}

export async function otelHistogram(work) {
  const { MeterProvider, MetricReader } = await import('@opentelemetry/sdk-metrics');
  class Reader extends MetricReader {
    async onForceFlush() {}
    async onShutdown() {}
  }
  const histogram = new MeterProvider({ readers: [new Reader()] }).getMeter('bench').createHistogram('duration');
  const attributes = { function: 'work' };
  return (value) => {
    const start = performance.now();
    try {
      return work(value);
    } finally {
      histogram.record(performance.now() - start, attributes);
    }
  };
}

export async function promClient(work) {
  const { Histogram } = (await import('prom-client')).default;
  const histogram = new Histogram({ name: 'duration', help: 'duration', labelNames: ['function'] }).labels('work');
  return (value) => {
    const end = histogram.startTimer();
    try {
      return work(value);
    } finally {
      end();
    }
  };
}

export async function timerify(work) {
  const { createHistogram } = await import('node:perf_hooks');
  return performance.timerify(work, { histogram: createHistogram() });
}
