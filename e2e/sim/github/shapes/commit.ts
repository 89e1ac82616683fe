import { timestamp } from '../clock.ts';
import type { Account, Commit, Repo } from '../model.ts';
import type { World } from '../world.ts';
import { nodeId, userShape } from './account.ts';
import { repoApiUrl, repoWebUrl } from './repo.ts';

export const NO_COMMIT = '0'.repeat(40);

export const gitIdentity = ({ login }: Account) => ({
  name: login,
  email: `${login}@users.noreply.github.com`,
});

const treeOf = (commit: Commit) => [...commit.sha].reverse().join('');

export function commitShape(world: World, repo: Repo, commit: Commit) {
  const signature = { ...gitIdentity(commit.author), date: timestamp(commit.at) };
  const user = userShape(world, commit.author);
  return {
    sha: commit.sha,
    node_id: nodeId('C', commit.sha),
    commit: {
      author: signature,
      committer: signature,
      message: commit.message,
      tree: { sha: treeOf(commit) },
    },
    url: `${repoApiUrl(world, repo)}/commits/${commit.sha}`,
    html_url: `${repoWebUrl(world, repo)}/commit/${commit.sha}`,
    author: user,
    committer: user,
    parents: commit.parent ? [{ sha: commit.parent }] : [],
  };
}

export function changedFiles(commit: Commit) {
  return (['added', 'modified', 'removed'] as const).flatMap((status) =>
    commit[status].map((filename) => ({ filename, status })),
  );
}

export function headCommitShape(commit: Commit) {
  const identity = gitIdentity(commit.author);
  return {
    id: commit.sha,
    tree_id: treeOf(commit),
    message: commit.message,
    timestamp: timestamp(commit.at),
    author: identity,
    committer: identity,
  };
}

export function pushedCommitShape(world: World, repo: Repo, commit: Commit) {
  const identity = { ...gitIdentity(commit.author), username: commit.author.login };
  return {
    ...headCommitShape(commit),
    distinct: true,
    url: `${repoWebUrl(world, repo)}/commit/${commit.sha}`,
    author: identity,
    committer: identity,
    added: commit.added,
    removed: commit.removed,
    modified: commit.modified,
  };
}
