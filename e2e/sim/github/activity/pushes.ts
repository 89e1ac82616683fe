import { epochSeconds } from '../clock.ts';
import type { Dispatcher, EmitOptions } from '../dispatcher.ts';
import type { Commit, Release, Repo, RepoRef } from '../model.ts';
import { gitIdentity, NO_COMMIT, pushedCommitShape } from '../shapes/commit.ts';
import { releaseShape, repoShape, repoWebUrl } from '../shapes/repo.ts';
import { VIEWER, type CommitOptions, type World } from '../world.ts';

interface PushOptions extends EmitOptions, CommitOptions {
  branch?: string;
  tag?: string;
  /** Several commits, oldest first, in place of the one described beside it. */
  commits?: CommitOptions[];
  deleted?: boolean;
  forced?: boolean;
}

type ReleaseOptions = EmitOptions & Partial<Pick<Release, 'tag' | 'name' | 'body' | 'draft' | 'prerelease'>>;

/** Moves a ref, or deletes it when there is no head, and returns the push payload that says so. */
export function moveRef(
  world: World,
  repo: Repo,
  ref: string,
  head: Commit | undefined,
  commits: Commit[],
  by = VIEWER,
) {
  const before = repo.refs.get(ref) ?? NO_COMMIT;
  const after = head?.sha ?? NO_COMMIT;
  if (head) repo.refs.set(ref, after);
  else repo.refs.delete(ref);
  repo.pushedAt = world.clock.now();
  return {
    ref,
    before,
    after,
    // Only in this event are these two numbers.
    repository: {
      ...repoShape(world, repo),
      created_at: epochSeconds(repo.createdAt),
      pushed_at: epochSeconds(repo.pushedAt),
    },
    pusher: gitIdentity(world.account(by)),
    created: before === NO_COMMIT,
    deleted: !head,
    forced: false,
    base_ref: null,
    compare: `${repoWebUrl(world, repo)}/compare/${before.slice(0, 12)}...${after.slice(0, 12)}`,
    commits: commits.map((commit) => pushedCommitShape(world, repo, commit)),
    head_commit: head ? pushedCommitShape(world, repo, head) : null,
  };
}

export function pushActivity(world: World, { emit }: Dispatcher) {
  return {
    async push(repoRef: RepoRef, options: PushOptions = {}) {
      const repo = world.repo(repoRef);
      const { branch = repo.defaultBranch, tag, deleted, forced = false, by = VIEWER } = options;
      const ref = tag ? `refs/tags/${tag}` : `refs/heads/${branch}`;
      let head = world.findCommit(repo, branch) ?? world.findCommit(repo, 'HEAD');
      const commits = (tag || deleted ? [] : (options.commits ?? [options])).map(
        (commit) => (head = world.addCommit(repo, branch, by, { parent: head?.sha, ...commit })),
      );
      const payload = { ...moveRef(world, repo, ref, deleted ? undefined : head, commits, by), forced };
      return { repo, headSha: payload.after, guid: await emit(repo, 'push', payload, options) };
    },

    /** One publication is three events, as on GitHub. Returns the guid of `published`, or of a draft's `created`. */
    async publishRelease(repoRef: RepoRef, options: ReleaseOptions = {}) {
      const repo = world.repo(repoRef);
      const {
        tag = `v1.${repo.releases.length}.0`,
        name = tag,
        body = null,
        draft = false,
        prerelease = false,
      } = options;
      const author = world.account(options.by ?? VIEWER);
      const release = {
        id: world.nextId(),
        tag,
        name,
        body,
        draft,
        prerelease,
        author,
        at: world.clock.now(),
      };
      repo.releases.push(release);
      const announce = (action: string, guid?: string) =>
        emit(repo, 'release', { action, release: releaseShape(world, repo, release) }, { ...options, guid });
      if (draft) return announce('created', options.guid);
      await announce('created');
      const guid = await announce('published', options.guid);
      await announce(prerelease ? 'prereleased' : 'released');
      return guid;
    },
  };
}
