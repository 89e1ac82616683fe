import type { Handlers } from '#shared/contract/commands.ts';

import { runDoctor } from './doctor.ts';
import { resolveHost } from './github/host.ts';
import { listAvailable } from './github/subjects.ts';
import { listPulls } from './pulls/board.ts';
import type { Services } from './services.ts';
import { checkSettings, saveSettings } from './settings.ts';
import { statusOf } from './status.ts';
import { resolveReference } from './watches/references.ts';

/** One handler for each command of the contract. */
export function createHandlers(services: Services): Handlers {
  const { context, client, account, watches, tunnel, receiver, confirmer, announcer, housekeeper } = services;
  const { state, store, clock } = context;
  const { switchboard } = watches;

  return {
    state: () => state.current,
    status: () => statusOf(context),
    async sync() {
      tunnel.retryNow();
      const outcome = await watches.sync();
      await confirmer.idle();
      return outcome;
    },
    doctor: () => runDoctor(services),
    'alerts.dismiss': ({ kind }) => state.clearAlert(kind),
    async 'settings.update'(patch) {
      const before = state.current.settings;
      const changes = checkSettings(context, patch);
      if (changes.port !== undefined && changes.port !== before.port) {
        if (!state.current.receiver.url.endsWith(`:${changes.port}`)) await receiver.listen(changes.port);
        state.clearAlert('port');
      }
      const settings = await saveSettings(context, changes);
      if (settings.githubHost !== before.githubHost) {
        // Dropped first, so that one host's token is never sent to another.
        client.use(null);
        state.update({ host: resolveHost(context.env, settings.githubHost), account: { state: 'checking' } });
        await account.refresh();
      }
      if (changes.keepDays || changes.keepMegabytes) await housekeeper.prune();
      return settings;
    },

    'account.signIn': ({ token }) => account.signIn(token),
    'account.signOut': () => account.signOut(),

    'repos.list': () => state.current.repos,
    'repos.available': () => account.settled().then(() => listAvailable(client)),
    'repos.add': ({ ref, events }) => switchboard.add(ref, events),
    'repos.update': ({ ref, ...wishes }) => switchboard.update(ref, wishes),
    'repos.remove': ({ ref }) => switchboard.remove(ref),
    'repos.ping': ({ ref }) => switchboard.ping(ref),
    'repos.rotateSecret': ({ ref }) => switchboard.rotateSecret(ref),
    'orgs.list': () => state.current.orgs,
    'hooks.removeAll': () => switchboard.removeAllHooks(),

    async 'deliveries.list'({ repo, ...query }) {
      const named = repo ? await resolveReference(repo, state.current.host, context.env) : null;
      return store.history.list({ ...query, repo: named?.name });
    },
    'deliveries.get': ({ id }) => store.deliveries.detail(id),
    'deliveries.body': ({ id }) => store.deliveries.body(id),
    'deliveries.clear': () => housekeeper.clearHistory(),
    'deliveries.facets': () => store.history.facets(),
    'deliveries.activity': () => store.history.activity(clock.now()),

    'pulls.list': () => listPulls(context, watches.registry, account),

    'notices.list': () => store.notices.recent(),
    'notices.markRead': () => announcer.markRead(),
  };
}
