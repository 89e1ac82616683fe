import { timestamp } from '../clock.ts';
import type { Dispatcher, EmitOptions } from '../dispatcher.ts';
import type { RepoRef } from '../model.ts';
import { nodeId, userShape } from '../shapes/account.ts';
import { repoApiUrl, repoWebUrl } from '../shapes/repo.ts';
import { VIEWER, type World } from '../world.ts';

export function issueActivity(world: World, { emit }: Dispatcher) {
  return {
    openIssue(
      ref: RepoRef,
      { title = 'Login loops on Safari', ...options }: EmitOptions & { title?: string } = {},
    ) {
      const repo = world.repo(ref);
      const id = world.nextId();
      const number = ++repo.lastNumber;
      const now = timestamp(world.clock.now());
      const issue = {
        url: `${repoApiUrl(world, repo)}/issues/${number}`,
        html_url: `${repoWebUrl(world, repo)}/issues/${number}`,
        id,
        node_id: nodeId('I', id),
        number,
        title,
        user: userShape(world, world.account(options.by ?? VIEWER)),
        labels: [],
        state: 'open',
        assignees: [],
        comments: 0,
        created_at: now,
        updated_at: now,
        closed_at: null,
        body: null,
      };
      return emit(repo, 'issues', { action: 'opened', issue }, options);
    },
  };
}
