import { setTimeout as delay } from 'node:timers/promises';
import { until } from '../support/until.ts';
import { createWorld } from '../support/world.ts';

const REPOS = ['acme/web', 'acme/api', 'acme/docs'];

function seededRandom(seed: number) {
  let state = seed;
  return (below: number) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * below);
}

/** Sends events in batches to a real `hooktray serve`, breaking something during each, then counts what it holds. */
export async function runCampaign({
  events,
  batchSize,
  seed,
}: {
  events: number;
  batchSize: number;
  seed: number;
}) {
  const random = seededRandom(seed);
  const world = await createWorld();
  const { github, edge, api } = world;
  try {
    let server = await world.serve();
    const allLive = () =>
      until(async () => (await api.call('repos.list')).every(({ mode }) => mode === 'live'), 120_000);
    const foreign = REPOS.map((name) => github.addHook(github.addRepo(name)));
    for (const ref of REPOS) await api.call('repos.add', { ref });
    await allLive();

    const sent: string[] = [];
    const send = (count: number) =>
      Promise.all(
        Array.from({ length: count }, async () =>
          sent.push((await github.push(REPOS[random(REPOS.length)], { branch: 'topic' })).guid),
        ),
      );
    /** Strikes while the first half is in flight; the second half meets the damage. */
    const during = (strike: () => unknown) => async () => {
      await Promise.all([send(batchSize / 2), delay(random(60)).then(strike)]);
      await send(batchSize / 2);
    };
    const restartEngine = async () => {
      await server.stop('SIGKILL');
      server = await world.serve();
    };

    const faults = {
      'engine killed': during(restartEngine),
      'tunnel killed': during(() => edge.tunnels().at(-1)?.kill('SIGKILL')),
      'tunnel wedged': during(() => edge.tunnels().at(-1)?.wedge()),
      'repeated and reordered': async () => {
        github.holdDeliveries();
        await send(batchSize);
        await github.releaseDeliveries({ order: 'shuffle', times: 2, seed: 1 + random(1000) });
      },
      'engine killed while catching up': async () => {
        await server.stop('SIGKILL');
        await send(batchSize);
        server = await world.serve();
        await delay(random(600));
        await restartEngine();
      },
      'rate limit': during(() => {
        if (random(2)) github.quota.secondary({ seconds: 2, retryAfter: 2 });
        else github.quota.exhaust({ seconds: 2 });
        return restartEngine();
      }),
    };
    // Recovering thousands of deliveries in minutes would spend the hourly quota, and the campaign injects its own limits.
    github.quota.limit = 1_000_000;
    github.faults.randomErrors({ rate: 0.05, seed });

    const injected: Record<string, number> = {};
    let deck: string[] = [];
    while (sent.length < events) {
      if (deck.length === 0) deck = Object.keys(faults);
      const [fault] = deck.splice(random(deck.length), 1);
      injected[fault] = (injected[fault] ?? 0) + 1;
      await faults[fault]();
      // A wedge takes 30 s to heal, so it is usually left for the next fault to pile onto.
      if (fault !== 'tunnel wedged' && edge.tunnels().every(({ connected }) => connected)) await allLive();
    }

    await allLive();
    await until(() => api.call('sync'), 120_000);
    const stored = (
      await world.cli(['log', '--json', '--event', 'push', '--limit', String(2 * sent.length)])
    ).lines();
    const storedIds = new Set(stored.map(({ deliveryId }) => deliveryId));
    return {
      sent: sent.length,
      missing: sent.filter((guid) => !storedIds.has(guid)).length,
      extra: stored.length - sent.filter((guid) => storedIds.has(guid)).length,
      live: stored.filter(({ via }) => via === 'live').length,
      recovered: stored.filter(({ via }) => via === 'recovered').length,
      ourHooks: REPOS.map((name) => github.hooks(name).filter((hook) => !foreign.includes(hook)).length),
      foreignHooks: github.hooks().filter((hook) => foreign.includes(hook)).length,
      runningTunnels: edge.tunnels().length,
      publicUrls: edge.started.length,
      serverErrors: github.requests.filter(({ status }) => status >= 500).length,
      injected,
    };
  } finally {
    await world.close();
  }
}

export const FLAWLESS = { missing: 0, extra: 0, ourHooks: [1, 1, 1], foreignHooks: 3, runningTunnels: 1 };
