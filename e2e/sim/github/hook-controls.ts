import { until } from '../until.ts';
import type { Dispatcher, EmitOptions } from './dispatcher.ts';
import { isRepo, type Account, type Hook, type HookConfig, type Repo } from './model.ts';
import type { World } from './world.ts';

/** A repository, an organisation, or the name of either. */
type TargetRef = Repo | Account | string;
type HookRef = Hook | number | string;
type HookChanges = Partial<HookConfig & Pick<Hook, 'active' | 'events'>>;

/** What someone could do to hooks on GitHub's settings pages, without the API's checks. */
export function hookControls(world: World, dispatcher: Dispatcher) {
  function target(ref: TargetRef) {
    if (typeof ref !== 'string') return ref;
    return ref.includes('/') ? world.repo(ref) : world.owner(ref);
  }

  function hook(ref: HookRef) {
    const found = typeof ref === 'object' ? ref : world.hooks.get(Number(ref));
    if (!found) throw new Error(`No hook ${String(ref)}`);
    return found;
  }

  const hooks = (ref?: TargetRef) => (ref ? world.hooksOn(target(ref)) : [...world.hooks.values()]);

  function editHook(ref: HookRef, { active, events, ...config }: HookChanges) {
    const edited = hook(ref);
    edited.active = active ?? edited.active;
    edited.events = events ?? edited.events;
    edited.config = { ...edited.config, ...config };
    edited.updatedAt = world.clock.now();
    return edited;
  }

  return {
    hooks,
    editHook,
    deleteHook: (ref: HookRef, options?: EmitOptions) => dispatcher.deleteHook(hook(ref), options),
    ping: (ref: HookRef) => dispatcher.ping(hook(ref)),

    addHook(ref: TargetRef, changes: HookChanges = {}) {
      const id = world.nextId();
      const now = world.clock.now();
      const config = { url: `https://ci.example.com/hooks/${id}`, content_type: 'json', insecure_ssl: '0' };
      world.hooks.set(id, {
        id,
        target: target(ref),
        active: true,
        events: ['push'],
        config,
        createdAt: now,
        updatedAt: now,
        log: [],
      });
      return editHook(id, changes);
    },

    waitForHook(ref: TargetRef, matches: (hook: Hook) => boolean = () => true, timeoutMs?: number) {
      const owner = target(ref);
      return until(
        `a hook on ${isRepo(owner) ? owner.fullName : owner.login}`,
        () => hooks(owner).find(matches),
        timeoutMs,
      );
    },

    /** Sends an event again to every hook that has it in its log. */
    redeliver(guid: string) {
      const attempts = hooks().flatMap((hook) => {
        const original = hook.log.findLast((delivery) => delivery.guid === guid);
        return original ? [dispatcher.redeliver(hook, original)] : [];
      });
      return Promise.all(attempts);
    },

    /** Makes every logged delivery older, and leaves the clock alone. */
    ageLog(ms: number) {
      for (const delivery of hooks().flatMap(({ log }) => log)) {
        delivery.deliveredAt -= ms;
        delivery.visibleAt -= ms;
      }
    },
  };
}
