import { AccountSummary } from '../account/AccountSummary.tsx';
import { SignIn } from '../account/SignIn.tsx';
import { call } from '../state/bridge.ts';
import { useEngine } from '../state/engine.ts';
import { attempt } from '../state/toasts.ts';
import { Button } from '../ui/Button.tsx';
import { Section, Setting, TextSetting } from './parts.tsx';

export function AccountSection() {
  const account = useEngine((state) => state.account);
  const hasKeyring = useEngine(({ secretStorage }) => secretStorage === 'keyring');
  const isOursToChange = 'source' in account && account.source !== 'environment';

  return (
    <Section title="Account">
      {account.state !== 'signed-out' && (
        <div className="list-row setting">
          <AccountSummary />
          {isOursToChange && <Button onClick={() => attempt(call('account.signOut'))}>Sign out</Button>}
        </div>
      )}
      {(account.state === 'signed-out' || (account.state === 'expired' && isOursToChange)) && (
        <div className="setting-block">
          <SignIn />
        </div>
      )}
      <TextSetting name="githubHost" label="GitHub host" hint="github.com, or your GitHub Enterprise host." />
      <Setting
        label="Secrets"
        hint={
          hasKeyring
            ? 'Tokens and secrets are encrypted with your system’s keyring.'
            : 'There is no keyring, so tokens and secrets are in a file that only you can read.'
        }
      />
    </Section>
  );
}
