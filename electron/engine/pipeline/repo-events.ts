import type { RepoIdentity } from '../pulls/facts.ts';
import type { Notices, Occasion } from '../store/notices.ts';
import { isTrueAt, textAt } from '../util/json.ts';
import { describeGitHubEvent } from './describe.ts';

interface RepoEvent {
  event: string;
  payload: unknown;
  repo: RepoIdentity;
}

/** Releases and pushes to the default branch. Returns whether the event was one. */
export function applyRepoEvent(
  { notices }: { notices: Notices },
  { event, payload, repo }: RepoEvent,
  occasion: Occasion,
): boolean {
  const announce = (kind: 'release' | 'push', occurrence: string | null, heading: string) => {
    const { summary, url } = describeGitHubEvent(event, payload);
    const actor = textAt(payload, 'sender.login');
    const news = {
      kind,
      title: `${heading}: ${repo.name}`,
      body: summary,
      url,
      repo,
      actor,
      concerns: actor,
    };
    notices.add(`${kind}:${repo.id}:${occurrence}`, news, occasion);
    return true;
  };

  // One publication sends several actions; `published` is the one that every publication sends.
  if (
    event === 'release' &&
    textAt(payload, 'action') === 'published' &&
    !isTrueAt(payload, 'release.draft')
  ) {
    return announce('release', textAt(payload, 'release.id'), 'Released');
  }
  const defaultRef = `refs/heads/${textAt(payload, 'repository.default_branch')}`;
  if (event === 'push' && textAt(payload, 'ref') === defaultRef && !isTrueAt(payload, 'deleted')) {
    return announce('push', textAt(payload, 'after'), 'Pushed');
  }
  return false;
}
