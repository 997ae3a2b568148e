/** A batch as a page sends it: `click` called `render` twice, and the second call threw. */
export function sampleBatch(changes = {}) {
  return {
    v: 1,
    service: 'shop',
    release: '2.0.0',
    page: '1,2',
    nowUs: 5_000_000,
    dropped: 0,
    sites: [
      ['src/ui.js', 'click', 3, 1, 0, 0],
      ['src/ui.js', 'render', 9, 0, 0, 0],
    ],
    paths: [
      [0, 1, 0],
      [1, 2, 0],
    ],
    rows: [
      [2, 0, 2, 1, 1000, 200, 200, 200, 1],
      [2, 1, 3, 1, 1300, 400, 400, 400, 1],
      [1, 0, 1, 0, 900, 1000, 400, 1000, 1],
    ],
    ...changes,
  };
}

export const bytesOf = (batch) => Buffer.from(JSON.stringify(batch));
