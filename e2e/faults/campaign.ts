import { isDeepStrictEqual } from 'node:util';
import { HOUR, MINUTE, SECOND } from '#shared/base/time.ts';
import { seededRandom } from '../sim/random.ts';
import { createWorld, type World } from '../support/world.ts';
import { playCi } from './ci.ts';
import { startComputer } from './computer.ts';
import { createFaults } from './faults.ts';
import { startRules } from './rules.ts';

const REPOS = ['acme/web', 'acme/api', 'acme/docs'];
const BETWEEN_BATCHES = 10 * MINUTE;
const RESERVE = 0.2;
/** Signing in and keeping hooks pointed here may use the reserve. */
const UPKEEP = /^\/user(\/teams)?$|^\/repos\/[^/]+\/[^/]+(\/hooks(\/\d+(\/pings|\/config)?)?)?$/;

interface Plan {
  events: number;
  batchSize: number;
  seed: number;
  onBatch?: (fault: string, sent: number) => void;
}

export const FLAWLESS = {
  lost: 0,
  storedTwice: 0,
  notForwarded: 0,
  commandsRepeated: 0,
  commandsLost: 0,
  replacedActionsRun: 0,
  falseVerdicts: [],
  wrongOnBoard: [],
  spentFromReserve: [],
  ourHooks: [1, 1, 1],
  untouchedHooks: 3,
  runningTunnels: 1,
};

const settingsOf = ({ id, active, events, config }) => ({ id, active, events, config });

async function storedEvents({ api }: World) {
  const stored = [];
  for (let before; before !== null;) {
    const page = await api.call('deliveries.list', { limit: 1000, before });
    stored.push(...page.items.filter(({ event }) => event !== 'ping'));
    before = page.next;
  }
  return stored;
}

async function play(world: World, { events, batchSize, seed, onBatch }: Plan) {
  const { github, edge, api } = world;
  const random = seededRandom(seed);
  const computer = await startComputer(world);
  const others = REPOS.map((name) => github.addHook(github.addRepo(name), { events: ['star'] }));
  const othersAtStart = structuredClone(others.map(settingsOf));
  for (const ref of REPOS) await api.call('repos.add', { ref });
  const rules = await startRules(world);
  const ci = playCi(world, REPOS, random);
  const isLive = async () => {
    const url = (await api.call('status')).tunnel.publicUrl;
    const isReachable = edge.tunnels().some((tunnel) => tunnel.connected && tunnel.url === url);
    return isReachable && (await api.call('repos.list')).every(({ mode }) => mode === 'live');
  };
  await computer.hurry(0, isLive);

  const deploys: string[] = [];
  async function push() {
    const branch = random.chance(0.03) ? 'deploy' : 'topic';
    const { guid } = await github.push(random.pick(REPOS), { branch });
    if (branch === 'deploy') deploys.push(guid);
  }
  const send = () => Promise.all([ci.step(), ...Array.from({ length: batchSize / 2 }, push)]);
  const faults = createFaults({ world, computer, rules, random, send });
  github.faults.randomErrors({ rate: 0.05, seed });

  const injected: Record<string, number> = {};
  let pauses = 0;
  for (let deck = []; github.events.length < events || deck.length > 0;) {
    if (deck.length === 0) deck = random.shuffle(Object.keys(faults));
    const fault = deck.pop();
    injected[fault] = (injected[fault] ?? 0) + 1;
    await faults[fault]();
    // While the quota is short, a repository shows that in place of being live. What is left undone meets the next fault.
    const isPaused = async () =>
      (await api.call('status')).problems.some((text) => text.includes('API quota to you'));
    await computer.hurry(SECOND, async () => (await isPaused()) || isLive());
    await computer.hurry(SECOND, async () => (await api.call('status')).catchUp?.isPaused !== false);
    pauses += Number(await isPaused());
    await ci.look();
    computer.pass(BETWEEN_BATCHES);
    onBatch?.(fault, github.events.length);
  }
  await ci.finish();

  // Nobody presses Refresh: all that is left must mend by itself.
  const sent = github.events.map(({ guid }) => guid);
  const giveUpAt = computer.passed() + 24 * HOUR;
  let asked = 0;
  await computer.hurry(
    SECOND,
    async () => {
      const isQuiet = asked === (asked = github.requests.length + rules.forwards.length);
      if (!isQuiet) return false;
      const isDone = sent.every(rules.hasForwarded) && (await api.call('status')).queue.waiting === 0;
      if (
        computer.passed() > giveUpAt ||
        (isDone && (await ci.wrongOnBoard()).length === 0 && (await isLive()))
      )
        return true;
      computer.pass(MINUTE);
    },
    HOUR,
  );
  await ci.look();

  const rows = await storedEvents(world);
  // A change that polling found first has a row of its own, which is no copy of a delivery.
  const stored = rows.filter(({ via }) => via !== 'polled');
  const ids = new Set(
    stored.filter(({ summary }) => !summary.startsWith('Lost ')).map(({ deliveryId }) => deliveryId),
  );
  const jobs = await rules.audit(sent, deploys);
  const { falseVerdicts, figures } = ci.audit();
  const background = github.requests.filter(({ counted, path }) => counted && !UPKEEP.test(path));
  return {
    outcome: {
      lost: sent.filter((guid) => !ids.has(guid)).length,
      storedTwice: stored.length - new Set(stored.map(({ deliveryId }) => deliveryId)).size,
      ...jobs.faults,
      falseVerdicts,
      wrongOnBoard: await ci.wrongOnBoard(),
      spentFromReserve: background
        .filter(({ remaining }) => remaining < RESERVE * github.quota.limit)
        .map(({ path }) => path),
      ourHooks: REPOS.map((name) => github.hooks(name).filter((hook) => !others.includes(hook)).length),
      untouchedHooks: github
        .hooks()
        .filter((hook) => othersAtStart.some((first) => isDeepStrictEqual(first, settingsOf(hook)))).length,
      runningTunnels: edge.tunnels().length,
    },
    figures: {
      events: sent.length,
      live: stored.filter(({ via }) => via === 'live').length,
      recovered: stored.filter(({ via }) => via === 'recovered').length,
      polled: rows.length - stored.length,
      ...jobs.figures,
      ...figures,
      hoursPassed: Math.round(computer.passed() / HOUR),
      countedRequests: github.quota.counted,
      leastQuotaLeft: background.reduce((least, { remaining }) => Math.min(least, remaining), Infinity),
      batchesPausedForQuota: pauses,
      serverErrors: github.requests.filter(({ status }) => status >= 500).length,
      tunnelsStarted: edge.started.length,
    },
    injected,
  };
}

/** Sends events in batches, breaking something during each, and then counts what went wrong. Every fault comes equally often. */
export async function runCampaign(plan: Plan) {
  const world = await createWorld();
  return play(world, plan).finally(world.close);
}
