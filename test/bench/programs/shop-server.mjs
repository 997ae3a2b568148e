/** Serves a build of shop.mjs on loopback with Express or Fastify, until its standard input closes. */
const [framework, module] = process.argv.slice(2);
const { quote } = await import(module);

let server;
if (framework === 'fastify') {
  const app = (await import('fastify')).default();
  app.post('/quote', (request) => quote(request.body));
  await app.listen({ host: '127.0.0.1', port: 0 });
  server = app.server;
} else {
  const express = (await import('express')).default;
  const app = express().use(express.json());
  app.post('/quote', async (request, response) => response.json(await quote(request.body)));
  await new Promise((resolve) => {
    server = app.listen(0, '127.0.0.1', resolve);
  });
}
console.log(`port ${server.address().port}\n`);
process.stdin.on('end', () => process.exit()).resume();
