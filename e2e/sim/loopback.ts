import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';

export async function listenOnLoopback(server: Server) {
  // A server that closes idle connections races with clients that reuse them, which would be a fault nobody asked for.
  server.keepAliveTimeout = 0;
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(0, '127.0.0.1', resolve));
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export function closeServer(server: Server) {
  return new Promise<void>((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}

export function requireLoopback(origin: string) {
  const { protocol, hostname } = new URL(origin);
  if (protocol !== 'http:' || hostname !== '127.0.0.1') {
    throw new Error(`The stand-ins only connect to http://127.0.0.1, not to ${origin}`);
  }
  return origin;
}
