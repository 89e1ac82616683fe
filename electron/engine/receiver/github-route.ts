import { createHmac, timingSafeEqual } from 'node:crypto';
import { headerValue } from '#shared/headers.ts';
import type { Context } from '../context.ts';
import { GITHUB } from '../pipeline/arrival.ts';
import type { SigningSecrets } from '../signing-secrets.ts';
import { hookPathPrefix, secretNameOf } from '../watches/watch.ts';
import type { Watches } from '../watches/watches.ts';
import { ACCEPTED, MALFORMED, type Inbound, type Router } from './route.ts';

function verifySignature({ headers, body }: Inbound, secrets: Iterable<string>): string | null {
  const header = headerValue(headers, 'x-hub-signature-256');
  if (!header) return 'The X-Hub-Signature-256 header is missing.';
  if (!/^sha256=[0-9a-f]{64}$/i.test(header)) return 'The X-Hub-Signature-256 header is malformed.';
  const given = Buffer.from(header.slice(7), 'hex');
  for (const secret of secrets) {
    if (timingSafeEqual(given, createHmac('sha256', secret).update(body).digest())) return null;
  }
  return 'The signature does not match: the sender has a different secret.';
}

/** The paths of this installation's own hooks. */
export function githubRouter(
  { installationId, store }: Context,
  watches: Watches,
  secrets: SigningSecrets,
): Router {
  const prefix = hookPathPrefix(installationId);
  return (path) => {
    const watch = path.startsWith(prefix) ? watches.registry.get(path.slice(prefix.length)) : undefined;
    if (!watch?.enabled) return undefined;
    const { key } = watch;
    return {
      origin: { source: GITHUB, repo: watch.kind === 'repo' ? watch.name : null },
      verify(request) {
        const reason = verifySignature(request, secrets.accepted(secretNameOf(key)));
        if (reason) watches.rejected(key);
        else watches.prover.heardFrom(key);
        return reason;
      },
      async accept(arrival) {
        const { problem } = await store.pipeline.ingest(arrival);
        const event = headerValue(arrival.request.headers, 'x-github-event');
        watches.delivered(key, event);
        if (problem) return MALFORMED;
        return event === 'ping' ? { status: 200, body: { message: 'pong' } } : ACCEPTED;
      },
    };
  };
}
