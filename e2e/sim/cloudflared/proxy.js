import { EventEmitter, once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { pipeline } from 'node:stream';
import { setTimeout as pause } from 'node:timers/promises';

const UNREACHABLE =
  'Unable to reach the origin service. The service may be down or it may not be responding to traffic from cloudflared';

/** Takes requests from the edge and streams them to the origin. */
export async function startProxy({ log, connectorId }) {
  // Shorter than a Node origin's idle timeout, so that a connection is never reused as it closes.
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  const activity = new EventEmitter();
  let inFlight = 0;
  let service;

  function carry(incoming, outgoing) {
    const answer = (status) => {
      incoming.unpipe().resume();
      outgoing.writeHead(status).end();
    };
    const fail = (reason) => {
      if (outgoing.headersSent || outgoing.destroyed) return;
      const error = `${UNREACHABLE}: ${reason}`;
      log.error('', { error, connIndex: 0, event: 1, ingressRule: 0, originService: service });
      log.error('Request failed', {
        error,
        connIndex: 0,
        dest: `https://${incoming.headers.host}${incoming.url}`,
        event: 0,
        type: 'http',
      });
      answer(502);
    };

    const fixedStatus = /^http_status:(\d+)$/.exec(service)?.[1];
    if (fixedStatus) return answer(Number(fixedStatus));
    const port = /^(?:http:\/\/)?(?:127\.0\.0\.1|localhost):(\d+)(?:\/|$)/.exec(service)?.[1];
    if (!port) return fail('the stand-in only connects to loopback');

    const headers = { ...incoming.headers, 'cf-warp-tag-id': connectorId };
    const upstream = request({
      host: '127.0.0.1',
      port,
      agent,
      method: incoming.method,
      path: incoming.url,
      headers,
    });
    upstream.on('error', (error) =>
      fail(error.code === 'ECONNREFUSED' ? `dial tcp 127.0.0.1:${port}: connect: connection refused` : 'EOF'),
    );
    upstream.on('response', (reply) => {
      // The origin's connection is not the edge's: closing ours mid-upload would lose an early answer.
      outgoing.writeHead(reply.statusCode, { ...reply.headers, connection: 'keep-alive' });
      pipeline(reply, outgoing, () => incoming.unpipe().resume());
    });
    outgoing.on(
      'close',
      () => (outgoing.writableFinished && upstream.writableFinished) || upstream.destroy(),
    );
    incoming.pipe(upstream);
  }

  const server = createServer({ keepAliveTimeout: 0 }, (incoming, outgoing) => {
    inFlight++;
    outgoing.on('close', () => --inFlight === 0 && activity.emit('idle'));
    carry(incoming, outgoing);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    serve: (chosen) => (service = chosen),
    drained: (graceMs) => inFlight > 0 && Promise.race([once(activity, 'idle'), pause(graceMs)]),
  };
}
