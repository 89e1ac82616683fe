import type { Repo } from '#shared/domain/repo.ts';
import { HooktrayError } from '#shared/errors.ts';
import { api } from './api.ts';

/** Follows a switch that was just turned on until it stops connecting, or time is up. Throws if it moved back. */
export async function settle(repo: Repo, milliseconds: number): Promise<Repo> {
  let latest = repo;
  const timeUp = AbortSignal.timeout(milliseconds);
  for await (const { name, data } of await api.events(timeUp)) {
    if (name !== 'state') continue;
    latest = data[`${repo.kind}s`]?.find(({ id }) => id === repo.id) ?? latest;
    if (latest.mode !== 'connecting') break;
  }
  if (latest.enabled) return latest;
  throw new HooktrayError('refused', latest.problem ?? `${repo.fullName} was switched off again.`);
}
