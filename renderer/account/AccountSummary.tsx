import type { TokenSource } from '#shared/domain/account.ts';
import { useEngine } from '../state/engine.ts';
import { LOOKS, StateLabel } from '../ui/StateLabel.tsx';

const SOURCES: Record<TokenSource, string> = {
  environment: 'the token in the environment',
  saved: 'a saved token',
  gh: 'gh’s login',
};

export function AccountSummary() {
  const account = useEngine((state) => state.account);
  const host = useEngine((state) => state.host);
  if (account.state === 'checking') return <p className="muted">Looking for a token…</p>;
  if (account.state === 'signed-out') return null;
  const isSignedIn = account.state === 'signed-in';
  return (
    <p className="row grow">
      <StateLabel
        look={isSignedIn ? LOOKS.good : LOOKS.warning}
        text={isSignedIn ? 'Signed in' : 'Problem'}
        iconOnly
      />
      {isSignedIn ? (
        <span>
          Signed in as <strong>{account.login}</strong>{' '}
          <span className="muted">
            on {host.name}, with {SOURCES[account.source]}
          </span>
        </span>
      ) : (
        <span>{account.message}</span>
      )}
    </p>
  );
}
