import { once } from 'node:events';
import { createServer } from 'node:http';

const DEFAULT_PORTS = [20241, 20242, 20243, 20244, 20245, 0];

export async function startMetrics(address, { connectorId, quickHostname, readyConnections }) {
  function answer(path) {
    if (path === '/healthcheck') return [200, 'OK\n'];
    if (path === '/quicktunnel') return [200, JSON.stringify({ hostname: quickHostname })];
    if (path !== '/ready') return [404, '404 page not found\n'];
    const status = readyConnections() > 0 ? 200 : 503;
    return [status, JSON.stringify({ status, readyConnections: readyConnections(), connectorId })];
  }
  const server = createServer((request, response) => {
    const [status, body] = answer(request.url);
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(body);
  });

  for (const port of address ? [Number(address.split(':').at(-1))] : DEFAULT_PORTS) {
    try {
      await once(server.listen(port, '127.0.0.1'), 'listening');
      return `127.0.0.1:${server.address().port}`;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
  throw new Error(
    `failed to bind to address (${address}): listen tcp ${address}: bind: address already in use`,
  );
}
