import { requireHookAccess } from '../access.ts';
import type { Dispatcher } from '../dispatcher.ts';
import { found, notFound, ok, type OrgCall, type RepoCall, type Routes } from '../http.ts';
import { isRepo, type Hook } from '../model.ts';
import { paged } from '../paging.ts';
import { configShape, hookShape } from '../shapes/hook.ts';
import type { World } from '../world.ts';
import { BLANK_CONFIG, eventList, mergeConfig, validateHook, validationFailed } from './hook-validation.ts';

export type HookCall = RepoCall | OrgCall;

export function findHook(world: World, call: HookCall) {
  requireHookAccess(call);
  const hook = world.hooks.get(Number(call.params[0]));
  return found(hook?.target === call.target ? hook : undefined);
}

export function hookRoutes(world: World, dispatcher: Dispatcher): Routes<HookCall> {
  function update(hook: Hook, changes: Partial<Hook>) {
    validateHook(world, { ...hook, ...changes });
    return Object.assign(hook, changes, { updatedAt: world.clock.now() });
  }

  return {
    'GET /hooks': (call) => {
      requireHookAccess(call);
      return paged(call, world.hooksOn(call.target), (hook) => hookShape(world, hook));
    },

    'POST /hooks': async (call) => {
      requireHookAccess(call);
      const { target, body } = call;
      if ((body.name ?? (isRepo(target) && 'web')) !== 'web')
        throw validationFailed([{ field: 'name', message: 'Name must be "web"' }]);
      const hook: Hook = {
        id: world.nextId(),
        target,
        active: body.active !== false,
        events: eventList(body.events) ?? ['push'],
        config: mergeConfig(BLANK_CONFIG, body.config),
        createdAt: world.clock.now(),
        updatedAt: world.clock.now(),
        log: [],
      };
      validateHook(world, hook);
      world.hooks.set(hook.id, hook);
      const created = hookShape(world, hook);
      if (world.settings.ping === 'before-reply') await dispatcher.ping(hook);
      else setImmediate(() => void dispatcher.ping(hook));
      return { status: 201, body: created, headers: { location: created.url } };
    },

    'GET /hooks/(\\d+)': (call) => ok(hookShape(world, findHook(world, call))),

    'PATCH /hooks/(\\d+)': (call) => {
      const hook = findHook(world, call);
      const { body } = call;
      const [added = [], removed = []] = isRepo(call.target)
        ? [eventList(body.add_events), eventList(body.remove_events)]
        : [];
      update(hook, {
        active: typeof body.active === 'boolean' ? body.active : hook.active,
        events: [...new Set([...(eventList(body.events) ?? hook.events), ...added])].filter(
          (event) => !removed.includes(event),
        ),
        // A config sent here replaces the old one whole, secret and content type included.
        config: body.config ? mergeConfig(BLANK_CONFIG, body.config) : hook.config,
      });
      return ok(hookShape(world, hook));
    },

    'DELETE /hooks/(\\d+)': (call) => {
      void dispatcher.deleteHook(findHook(world, call), { by: call.token.user.login });
      return { status: 204 };
    },

    'GET /hooks/(\\d+)/config': (call) => ok(configShape(findHook(world, call))),

    'PATCH /hooks/(\\d+)/config': (call) => {
      const hook = findHook(world, call);
      return ok(configShape(update(hook, { config: mergeConfig(hook.config, call.body) })));
    },

    'POST /hooks/(\\d+)/pings': (call) => {
      void dispatcher.ping(findHook(world, call));
      return { status: 204 };
    },

    'POST /hooks/(\\d+)/tests': (call) => {
      const hook = findHook(world, call);
      if (!isRepo(hook.target)) throw notFound();
      dispatcher.repeatLatestPush(hook);
      return { status: 204 };
    },
  };
}
