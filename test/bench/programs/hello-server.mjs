/** A hello-world server on loopback. For each line on its standard input it prints the CPU time of all its threads. */
const [framework, build] = process.argv.slice(2);
const capture = build === 'captured' ? (await import('kronicler/http')).captureRequests : (app) => app;

let server;
if (framework === 'fastify') {
  const app = capture((await import('fastify')).default());
  app.get('/', async () => ({ hello: 'world' }));
  await app.listen({ host: '127.0.0.1', port: 0 });
  server = app.server;
} else {
  const app = capture((await import('express')).default());
  app.get('/', (_request, response) => response.json({ hello: 'world' }));
  await new Promise((resolve) => {
    server = app.listen(0, '127.0.0.1', resolve);
  });
}
console.log(`port ${server.address().port}\n`);
process.stdin.on('end', () => process.exit());
process.stdin.on('data', () => {
  const { user, system } = process.cpuUsage();
  console.log(user + system);
});
