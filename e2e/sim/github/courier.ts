import { createHmac } from 'node:crypto';
import type { Send } from '../edge/traffic.ts';
import { isRepo, type Delivery, type Hook, type SentEvent } from './model.ts';
import type { World } from './world.ts';

export interface AttemptOptions {
  redelivery?: boolean;
  /** Logs a failure without sending anything. */
  lose?: boolean;
  logLagMs?: number;
  url?: string;
}

export const HOOK_RANGES = [
  '192.30.252.0/22',
  '185.199.108.0/22',
  '140.82.112.0/20',
  '143.55.64.0/20',
  '2a0a:a440::/29',
  '2606:50c0::/32',
];
const SENDER_IP = '140.82.115.42';
// Well under the edge's limit, so that a surge is slowed and not refused.
const MAX_IN_FLIGHT = 32;
const UNREACHABLE = {
  status: 'failed to connect to host',
  statusCode: 502,
  responseHeaders: {},
  responseBody: '',
};

/** Signs one event for one hook, sends it once and logs the outcome. */
export function createCourier(world: World, send: Send) {
  const pending = new Set<Promise<Delivery>>();
  const waiting: (() => void)[] = [];
  let inFlight = 0;
  let closed = false;
  // Always odd and above 2^53, so that an id passed through a double finds nothing.
  let lastId = 3804004623172239367n;

  async function post(url: string, headers: Record<string, string>, body: Buffer) {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), world.settings.deliveryTimeoutMs);
    try {
      const reply = await send({
        url,
        method: 'POST',
        headers,
        body,
        clientIp: SENDER_IP,
        signal: timeout.signal,
      });
      return {
        status: reply.status < 300 ? 'OK' : `Invalid HTTP Response: ${reply.status}`,
        statusCode: reply.status,
        responseHeaders: reply.headers,
        responseBody: reply.body.toString(),
      };
    } catch {
      // 0 is in neither of the ranges that the log's status filter knows.
      return timeout.signal.aborted ? { ...UNREACHABLE, status: 'timed out', statusCode: 0 } : UNREACHABLE;
    } finally {
      clearTimeout(timer);
    }
  }

  async function attempt(hook: Hook, sent: SentEvent, options: AttemptOptions) {
    const url = options.url ?? hook.config.url;
    const { headers, body } = signedRequest(world, hook, sent);
    const deliveredAt = world.clock.now();
    const began = performance.now();
    const outcome = options.lose || closed ? UNREACHABLE : await post(url, headers, body);
    const lagMs = options.logLagMs ?? world.settings.logLagMs;
    const delivery: Delivery = {
      ...sent,
      ...outcome,
      id: (lastId += 2_097_154n),
      url,
      redelivery: options.redelivery ?? false,
      deliveredAt,
      visibleAt: lagMs > 0 ? world.clock.now() + lagMs : -Infinity,
      durationMs: performance.now() - began,
      requestHeaders: headers,
    };
    hook.log.push(delivery);
    return delivery;
  }

  async function takeTurn(hook: Hook, sent: SentEvent, options: AttemptOptions) {
    if (inFlight < MAX_IN_FLIGHT) inFlight++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await attempt(hook, sent, options);
    } finally {
      const next = waiting.shift();
      if (next) next();
      else inFlight--;
    }
  }

  return {
    deliver(hook: Hook, sent: SentEvent, options: AttemptOptions = {}) {
      const delivery: Promise<Delivery> = takeTurn(hook, sent, options).finally(() =>
        pending.delete(delivery),
      );
      pending.add(delivery);
      return delivery;
    },
    async idle() {
      while (pending.size > 0) await Promise.all(pending);
    },
    close: () => void (closed = true),
  };
}

function signedRequest(world: World, hook: Hook, sent: SentEvent) {
  const { secret, content_type: contentType } = hook.config;
  const isJson = contentType === 'json';
  const body = isJson
    ? sent.body
    : Buffer.from(new URLSearchParams({ payload: sent.body.toString() }).toString());
  const headers: Record<string, string> = {
    Accept: '*/*',
    'Content-Type': isJson ? 'application/json' : 'application/x-www-form-urlencoded',
    'User-Agent': 'GitHub-Hookshot/8e1c4f2',
    'X-GitHub-Delivery': sent.guid,
    'X-GitHub-Event': sent.event,
    'X-GitHub-Hook-ID': String(hook.id),
    'X-GitHub-Hook-Installation-Target-ID': String(hook.target.id),
    'X-GitHub-Hook-Installation-Target-Type': isRepo(hook.target) ? 'repository' : 'organization',
  };
  if (secret) {
    headers['X-Hub-Signature'] = `sha1=${createHmac('sha1', secret).update(body).digest('hex')}`;
    headers['X-Hub-Signature-256'] = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
  }
  if (world.enterprise) {
    headers['X-GitHub-Enterprise-Version'] = '3.19.0';
    headers['X-GitHub-Enterprise-Host'] = new URL(world.origin).host;
  }
  return { headers, body };
}
