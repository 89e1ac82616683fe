import { headerValue, isFormEncoded, MASK, withHeader } from '#shared/headers.ts';
import type { Provider } from '#shared/providers/schemes.ts';
import { providerOf } from '#shared/providers/table.ts';
import type { Context } from '../context.ts';
import { secretNameOf, type StoredEndpoint } from '../endpoints/stored.ts';
import { parsePayload } from '../pipeline/payload.ts';
import { verify } from '../providers/verify.ts';
import type { SigningSecrets } from '../signing-secrets.ts';
import type { StoredRequest } from '../store/request-codec.ts';
import { textAt } from '../util/json.ts';
import { addressProblem } from './addresses.ts';
import { ACCEPTED, MALFORMED, PONG, type Reply, type Route } from './route.ts';

/** A token in a header is the secret itself, so it stays in the vault and is put back when forwarding. */
function withoutTokens({ proofs }: Provider, request: StoredRequest): StoredRequest {
  const tokens = proofs.filter(
    ({ type, header }) => type === 'token' && headerValue(request.headers, header),
  );
  return {
    ...request,
    headers: tokens.reduce((headers, { header }) => withHeader(headers, header, MASK), request.headers),
  };
}

function slackChallenge({ headers, body }: StoredRequest): Reply | null {
  const { payload } = parsePayload(headers, body);
  return textAt(payload, 'type') === 'url_verification'
    ? { status: 200, body: { challenge: textAt(payload, 'challenge') } }
    : null;
}

export function endpointRoute(
  { store, state, clock }: Context,
  secrets: SigningSecrets,
  endpoint: StoredEndpoint,
): Route {
  const provider = providerOf(endpoint);
  const isSlack = provider.handshake === 'slack';
  return {
    origin: {
      source: endpoint.name,
      repo: null,
      endpoint: { id: endpoint.id, provider: endpoint.provider, scheme: endpoint.scheme },
    },
    // Slack checks the certificate with an unsigned request, which is not an event.
    isProbe: ({ headers, body }) =>
      isSlack &&
      isFormEncoded(headers) &&
      new URLSearchParams(body.toString('utf8', 0, 1024)).get('ssl_check') === '1',
    verify: (request) =>
      addressProblem(endpoint.allow, request.headers, state.current.settings) ??
      verify(provider, secrets.accepted(secretNameOf(endpoint)), request, clock.now()),
    async accept(arrival) {
      const { request } = arrival;
      const { problem } = await store.pipeline.ingest({
        ...arrival,
        request: withoutTokens(provider, request),
      });
      if (problem) return MALFORMED;
      const isPing =
        endpoint.provider === 'github' && headerValue(request.headers, 'x-github-event') === 'ping';
      return (isSlack && slackChallenge(request)) || (isPing ? PONG : ACCEPTED);
    },
  };
}
