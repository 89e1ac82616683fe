import type { Command } from 'commander';
import { api } from '../api.ts';
import { readSecret } from '../input.ts';
import { report } from '../output.ts';

export function addAccountCommands(program: Command): void {
  program
    .command('login')
    .description('sign in with a token read from standard input')
    .option('--gh', 'use the token that gh holds instead')
    .action(async ({ gh }: { gh?: true }, command: Command) => {
      const account = await api.call('account.signIn', { token: gh ? undefined : await readSecret('token') });
      report(
        command,
        account,
        account.state === 'signed-in' ? `Signed in as ${account.login}.` : 'The token is saved.',
      );
    });

  program
    .command('logout')
    .description('forget the saved token')
    .action(async (_, command: Command) => report(command, await api.call('account.signOut'), 'Signed out.'));
}
