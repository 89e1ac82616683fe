import { timestamp } from '../clock.ts';
import { isRepo, type Delivery, type Hook } from '../model.ts';
import type { World } from '../world.ts';
import { repoApiUrl } from './repo.ts';

export function configShape({ config: { secret, ...config } }: Hook) {
  return secret ? { ...config, secret: '********' } : config;
}

export function hookShape(world: World, hook: Hook) {
  const { target } = hook;
  const url = `${isRepo(target) ? repoApiUrl(world, target) : `${world.apiUrl}/orgs/${target.login}`}/hooks/${hook.id}`;
  return {
    type: isRepo(target) ? 'Repository' : 'Organization',
    id: hook.id,
    name: 'web',
    active: hook.active,
    events: hook.events,
    config: configShape(hook),
    updated_at: timestamp(hook.updatedAt),
    created_at: timestamp(hook.createdAt),
    url,
    ping_url: `${url}/pings`,
    deliveries_url: `${url}/deliveries`,
    ...(isRepo(target) && { test_url: `${url}/test`, last_response: lastResponse(hook.log.at(-1)) }),
  };
}

function lastResponse(last: Delivery | undefined) {
  if (!last) return { code: null, status: 'unused', message: null };
  return {
    code: last.statusCode,
    status: last.status === 'OK' ? 'active' : 'connection_error',
    message: last.status,
  };
}

export function deliveryShape(delivery: Delivery) {
  return {
    id: delivery.id,
    guid: delivery.guid,
    delivered_at: new Date(delivery.deliveredAt).toISOString(),
    redelivery: delivery.redelivery,
    duration: Math.round(delivery.durationMs / 10) / 100,
    status: delivery.status,
    status_code: delivery.statusCode,
    event: delivery.event,
    action: delivery.action,
    installation_id: null,
    repository_id: delivery.repositoryId,
    throttled_at: null,
  };
}
