/** Makes calls at a steady rate from a cold start. Prints the calls made, and resident memory at each second. */
const [rate, seconds] = process.argv.slice(2).map(Number);
const BURST = 5000;

// @capture
function work(value) {
  return value + 1;
}

function burst(value) {
  for (let i = 0; i < BURST; i++) value = work(value) & 255;
  return value;
}

const rss = [];
const start = performance.now();
let calls = 0;
for (let value = 0; calls < rate * seconds; calls += BURST) {
  while (performance.now() - start < (calls / rate) * 1000);
  value = burst(value);
  if ((calls + BURST) % rate === 0) rss.push(process.memoryUsage.rss());
}
console.log(JSON.stringify({ calls, seconds: (performance.now() - start) / 1000, rss }));
