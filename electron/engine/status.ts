import type { Status } from '#shared/domain/state.ts';
import { headline, problemsOf, publicUrlOf } from '#shared/headline.ts';
import type { Context } from './context.ts';

export function statusOf({ state }: Context): Status {
  const { version, startedAt, receiver, account, deliveries, tunnel, secretStorage } = state.current;
  return {
    version,
    startedAt,
    summary: headline(state.current).text,
    account,
    receiver,
    tunnel: {
      state: tunnel.state,
      publicUrl: publicUrlOf(tunnel),
      cause: tunnel.state === 'failed' ? tunnel.cause : null,
    },
    deliveries,
    secretStorage,
    problems: [...new Set(problemsOf(state.current).map(({ message }) => message))],
  };
}
