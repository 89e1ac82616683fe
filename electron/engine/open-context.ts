import { setMaxListeners } from 'node:events';
import type { Settings } from '#shared/domain/settings.ts';
import { plural } from '#shared/text.ts';
import { toIso } from '#shared/time.ts';
import { VERSION } from '#shared/version.ts';
import { systemClock, type Clock } from './clock.ts';
import type { Context } from './context.ts';
import { resolveHost } from './github/host.ts';
import { createHome, homeOf } from './home.ts';
import { LiveState } from './live-state.ts';
import { Log } from './log.ts';
import { loadSettings, pinnedSettings } from './settings.ts';
import { openStore } from './store/client.ts';
import { savedTunnelToken } from './tunnel/token.ts';
import { persistentRandom } from './util/files.ts';
import { proxyAwareFetch } from './util/network.ts';
import { Vault, type Keyring } from './vault.ts';

export interface ContextOptions {
  env: NodeJS.ProcessEnv;
  /** The built `store/worker.ts`. */
  storeWorker: URL;
  /** Settings from the command line. */
  flags?: Partial<Settings>;
  keyring?: Keyring | null;
  clock?: Clock;
}

/** Says what was found damaged or locked while opening. None of it stops the start. */
function raiseOpeningAlerts({ state, store, vault }: Context): void {
  const raise = (kind: string, message: string) =>
    state.raiseAlert({ kind, message, remedy: { type: 'dismiss', label: 'Dismiss' } });
  if (store.connection.setAside) {
    raise(
      'database',
      `The database was damaged and has been set aside as ${store.connection.setAside}. History starts afresh; check your repositories and settings.`,
    );
  }
  if (vault.setAside)
    raise(
      'secrets',
      `The secrets file was unreadable and has been set aside as ${vault.setAside}. You may need to sign in again.`,
    );
  // A hook's secret is simply replaced, so only the others need the user.
  const locked = vault.lockedNames.filter((name) => !name.startsWith('hook/'));
  if (locked.length) {
    raise(
      'secrets',
      `${plural(locked.length, 'saved secret')} cannot be decrypted without the system keyring, and nothing was discarded. Unlock the keyring and restart Hooktray, or enter the secret again.`,
    );
  }
}

export async function openContext(options: ContextOptions, stopping: AbortSignal): Promise<Context> {
  const { env, flags = {}, keyring = null, clock = systemClock } = options;
  const pinned = pinnedSettings(env, flags);
  const home = homeOf(env);
  await createHome(home);
  // First, since it takes the folder's lock and refuses a newer version's data before anything is written.
  const store = await openStore(options.storeWorker, home);
  try {
    const log = new Log(home.log);
    const vault = new Vault(home.secrets, keyring, log);
    const [settings, installationId, deliveries, unread] = await Promise.all([
      loadSettings(store, pinned),
      persistentRandom(home.installationId, 12),
      store.history.counts(),
      store.notices.unread(),
      vault.load(),
    ]);
    const aboutSecrets = () => ({
      secretStorage: vault.storage,
      hasTunnelToken: Boolean(savedTunnelToken({ env, vault })),
    });
    log.conceal(savedTunnelToken({ env, vault }) ?? '');
    const state = new LiveState({
      version: VERSION,
      home: home.root,
      startedAt: toIso(clock.now()),
      receiver: { url: '' },
      host: resolveHost(env, settings.githubHost),
      account: { state: 'checking' },
      tunnel: { state: 'off' },
      repos: [],
      orgs: [],
      deliveries,
      rules: [],
      endpoints: [],
      queue: { waiting: 0, failed: 0 },
      catchUp: null,
      unread,
      alerts: [],
      ...aboutSecrets(),
      settings,
      pinnedSettings: Object.keys(pinned) as (keyof Settings)[],
    });
    vault.saved.on(() => state.update(aboutSecrets()));

    setMaxListeners(0, stopping);
    const background: Context['background'] = (doing, work) =>
      void work.catch((error) => stopping.aborted || log.error(doing, error));
    const context = {
      env,
      home,
      installationId,
      clock,
      fetch: proxyAwareFetch(env),
      log,
      state,
      store,
      vault,
      stopping,
      background,
    };
    raiseOpeningAlerts(context);
    return context;
  } catch (error) {
    await store.connection.close();
    throw error;
  }
}
