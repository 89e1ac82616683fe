import { useState } from 'react';
import { call } from '../state/bridge.ts';
import { useEngine } from '../state/engine.ts';
import { useTask } from '../state/use-task.ts';
import { Button } from '../ui/Button.tsx';
import { ExternalLink } from '../ui/ExternalLink.tsx';
import { FormError } from '../ui/fields.tsx';

export function SignIn() {
  const host = useEngine((state) => state.host);
  const hasKeyring = useEngine(({ secretStorage }) => secretStorage === 'keyring');
  const [token, setToken] = useState('');
  const task = useTask();

  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        task.run(() => call('account.signIn', { token }));
      }}
    >
      <p>
        <ExternalLink url={`${host.webUrl}/settings/tokens/new?scopes=repo&description=Hooktray`}>
          Create a token on {host.name}
        </ExternalLink>{' '}
        and paste it here. The link selects the <code>repo</code> scope.
      </p>
      <div className="row">
        <input
          className="input grow"
          type="password"
          aria-label="GitHub token"
          placeholder="ghp_…"
          value={token}
          onChange={(event) => setToken(event.target.value)}
        />
        <Button type="submit" look="primary" isBusy={task.isBusy} disabled={!token.trim()}>
          Sign in
        </Button>
        <Button onClick={() => task.run(() => call('account.signIn'))}>Use gh’s login</Button>
      </div>
      <FormError error={task.error} />
      <p className="muted small">
        {hasKeyring
          ? 'It is encrypted with your system’s keyring.'
          : 'This system has no keyring, so it is kept in a file that only you can read.'}
      </p>
    </form>
  );
}
