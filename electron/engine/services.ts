import { Queue } from './actions/queue.ts';
import { Runner } from './actions/runner.ts';
import { ApiKey } from './api-key.ts';
import type { Context } from './context.ts';
import { Endpoints } from './endpoints/endpoints.ts';
import { Account } from './github/account.ts';
import { GitHubClient } from './github/client.ts';
import { HookAddresses } from './github/hook-addresses.ts';
import { Housekeeper } from './housekeeper.ts';
import { Announcer } from './notices/announcer.ts';
import type { Notifier } from './notices/notifier.ts';
import { Confirmer } from './pulls/confirmer.ts';
import { githubRouter } from './receiver/github-route.ts';
import { Receiver } from './receiver/receiver.ts';
import { Loans } from './rules/loans.ts';
import { Rulebook } from './rules/rulebook.ts';
import { Indexer } from './search/indexer.ts';
import { SigningSecrets } from './signing-secrets.ts';
import { TunnelSupervisor } from './tunnel/supervisor.ts';
import { Watches } from './watches/watches.ts';

/** The engine's parts, and who holds whom. */
export function createServices(context: Context, notifier: Notifier | null) {
  const secrets = new SigningSecrets(context);
  const client = new GitHubClient(context);
  const account = new Account(context, client);
  const watches = new Watches(context, client, account, secrets);
  const endpoints = new Endpoints(context, secrets);
  const runner = new Runner(context, client);
  const rulebook = new Rulebook(context);
  const routers = [
    githubRouter(context, watches, secrets, new HookAddresses(context, client)),
    endpoints.router,
  ];
  return {
    context,
    endpoints,
    runner,
    rulebook,
    loans: new Loans(context, watches.switchboard, rulebook),
    apiKey: new ApiKey(context),
    queue: new Queue(context, runner),
    indexer: new Indexer(context),
    client,
    account,
    watches,
    receiver: new Receiver(context, routers),
    tunnel: new TunnelSupervisor(context),
    confirmer: new Confirmer(context, client, watches.registry),
    announcer: new Announcer(context, notifier, account, watches),
    housekeeper: new Housekeeper(context),
  };
}

export type Services = ReturnType<typeof createServices>;
