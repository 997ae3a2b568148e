/** Makes one call. Prints how long the process took to get that far, and its resident memory after a wait. */

// @capture
function ready() {
  return process.uptime();
}

ready();
const readyMs = process.uptime() * 1000;
const report = () => console.log(JSON.stringify({ readyMs, rss: process.memoryUsage.rss() }));
if (process.argv[2] === 'stay') setTimeout(report, 1000);
else report();
