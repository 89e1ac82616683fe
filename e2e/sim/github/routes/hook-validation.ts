import { Refusal } from '../http.ts';
import { isRepo, type Hook, type HookConfig, type Json } from '../model.ts';
import type { World } from '../world.ts';

export const BLANK_CONFIG: HookConfig = { url: '', content_type: 'form', insecure_ssl: '0' };

export function mergeConfig(base: HookConfig, changes: unknown) {
  const config = { ...base };
  for (const key of ['url', 'content_type', 'insecure_ssl', 'secret'] as const) {
    const value = (changes as Json | undefined)?.[key];
    if (value !== undefined) config[key] = String(value ?? '');
  }
  if (!config.secret) delete config.secret;
  return config;
}

export function eventList(value: unknown) {
  if (value === undefined) return undefined;
  if (Array.isArray(value) && value.every((event) => typeof event === 'string')) return value as string[];
  throw new Refusal(
    422,
    `Invalid request.\n\nFor 'properties/events', ${JSON.stringify(value)} is not an array.`,
  );
}

export function validationFailed(problems: Json[]) {
  return new Refusal(422, 'Validation Failed', {
    errors: problems.map((problem) => ({ resource: 'Hook', code: 'custom', ...problem })),
  });
}

export function validateHook(world: World, hook: Hook) {
  const others = world.hooksOn(hook.target).filter(({ id }) => id !== hook.id);
  const overlap = (other: Hook, event: string) =>
    event === '*' || other.events.includes('*') || other.events.includes(event);
  const problems: Json[] = urlProblems(hook.config.url);

  const duplicate = (other: Hook) =>
    other.config.url === hook.config.url && hook.events.some((event) => overlap(other, event));
  if (others.some(duplicate)) {
    problems.push({
      message: `Hook already exists on this ${isRepo(hook.target) ? 'repository' : 'organization'}`,
    });
  }
  const { hookLimit } = world.settings;
  for (const event of hook.events) {
    if (!/^(\*|[a-z][a-z0-9_]*)$/.test(event))
      problems.push({ message: `${event} is not a valid event name` });
    if (others.filter((other) => overlap(other, event)).length >= hookLimit) {
      problems.push({ message: `The "${event}" event cannot have more than ${hookLimit} hooks` });
    }
  }
  if (problems.length > 0) throw validationFailed(problems);
}

function urlProblems(url: string) {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url))
    return [{ field: 'url', message: 'Config must contain a valid URL' }];
  const { hostname } = new URL(url);
  if (!/^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/.test(hostname)) return [];
  return [
    {
      field: 'url',
      message: `url is not supported because it isn't reachable over the public Internet (${hostname})`,
    },
  ];
}
