import { sameJson, textAt, valueAt } from '../../../base/json.ts';
import type { Observation, Occasion } from '../../../model/notices/news.ts';
import {
  readCheckRun,
  readCheckSuite,
  readCommitStatus,
  readWorkflowRun,
  type CiFacts,
} from '../../../model/pulls/check-facts.ts';
import { COMMENT_EVENTS, commentNews } from '../../../model/pulls/comments.ts';
import {
  readPull,
  readReview,
  type PullFacts,
  type RepoIdentity,
  type ReviewFacts,
} from '../../../model/pulls/facts.ts';
import {
  dequeueNews,
  endingNews,
  reviewNews,
  reviewRequestNews,
  type Announcement,
} from '../../../model/pulls/news.ts';
import {
  awaitedReviewers,
  currentFacts,
  POLLED,
  standingReviews,
  withReview,
  withSighting,
  type Sighting,
} from '../../../model/pulls/record.ts';
import { teamName } from '../../../model/viewer.ts';
import type { Documents } from '../tables/documents.ts';
import type { Notices } from '../tables/notices.ts';
import type { Pulls } from '../tables/pulls.ts';
import type { CiTracker } from './ci-tracker.ts';

/** The actions after which a pull request may merge differently. */
const AFFECTS_MERGING = [
  'opened',
  'synchronize',
  'reopened',
  'edited',
  'ready_for_review',
  'converted_to_draft',
  'dequeued',
];

/** Applies what is learnt about pull requests, and records the news in the same transaction. */
export class PullTracker {
  constructor(
    private readonly pulls: Pulls,
    private readonly notices: Notices,
    private readonly ci: CiTracker,
    private readonly documents: Documents,
  ) {}

  /** Returns whether the delivery was about a pull request or its checks. */
  applyDelivery(event: string, payload: unknown, repo: RepoIdentity, occasion: Occasion): boolean {
    const seen = { ...occasion, since: 0 };
    const check = (sha: string | null, facts: CiFacts | null) => {
      if (sha && facts) this.ci.hear({ repoId: repo.id, sha }, [facts], occasion);
      return Boolean(sha && facts);
    };
    const login = () => textAt(this.documents.get('meta', 'account'), 'login');
    const comments = COMMENT_EVENTS.includes(event) ? commentNews(event, payload, repo, login() ?? '') : [];
    this.record(comments, occasion);
    switch (event) {
      case 'check_run':
        return check(textAt(payload, 'check_run.head_sha'), readCheckRun(valueAt(payload, 'check_run')));
      case 'check_suite':
        return check(
          textAt(payload, 'check_suite.head_sha'),
          readCheckSuite(valueAt(payload, 'check_suite')),
        );
      case 'workflow_run':
        return check(
          textAt(payload, 'workflow_run.head_sha'),
          readWorkflowRun(valueAt(payload, 'workflow_run')),
        );
      case 'status':
        return check(textAt(payload, 'sha'), readCommitStatus(payload));
      case 'push': {
        const branch = /^refs\/heads\/(.+)$/.exec(textAt(payload, 'ref') ?? '')?.[1];
        const user = login();
        if (branch && user) this.ci.doubtAfterPush(repo.id, user, branch);
        return false;
      }
      case 'pull_request':
      case 'pull_request_review': {
        const facts = readPull(valueAt(payload, 'pull_request'));
        if (!facts) return false;
        const action = textAt(payload, 'action') ?? '';
        const team = textAt(payload, 'requested_team.id');
        const asked =
          action === 'review_requested' &&
          (textAt(payload, 'requested_reviewer.login') ?? (team && teamName(team)));
        this.applySighting(
          repo,
          { facts, action, replacedSha: textAt(payload, 'before'), ...(asked && { asked }) },
          { ...seen, since: Infinity },
        );
        if (action === 'enqueued' || action === 'dequeued')
          this.applyQueueEvent(repo, facts, payload, occasion);
        const review = readReview(valueAt(payload, 'review'));
        if (review) {
          const state = action === 'dismissed' ? 'dismissed' : review.state;
          const since = action === 'submitted' ? 0 : Infinity;
          this.applyReviews(repo.id, facts.number, [{ ...review, state }], { ...seen, since });
        }
        return true;
      }
      default:
        return comments.length > 0;
    }
  }

  /** Returns the action that describes what changed, or null if nothing of note did. */
  applySighting(repo: RepoIdentity, sighting: Sighting, seen: Observation): string | null {
    const earlier = this.pulls.get(repo.id, sighting.facts.number);
    const merged = withSighting(earlier, repo, sighting);
    const before = earlier && currentFacts(earlier);
    const now = currentFacts(merged);
    // Of a pull request seen for the first time, only the action or the dates tell what is new.
    const isNew =
      !before && (now.createdAt >= seen.since || ['opened', 'review_requested'].includes(sighting.action));
    const hasNewHead = before ? before.headSha !== now.headSha : isNew || sighting.action === 'synchronize';
    const record = hasNewHead ? { ...merged, isFollowed: true } : merged;
    if (!sameJson(record, earlier)) {
      this.pulls.put(record);
      const isReshaped =
        before &&
        (before.draft !== now.draft || before.baseBranch !== now.baseBranch || before.state !== now.state);
      const mayStartRuns =
        hasNewHead || (before && (before.state !== 'open' || (before.draft && !now.draft)));
      if (now.state === 'open' && mayStartRuns) this.ci.adoptHead(record, seen.now);
      if (now.state === 'open' && (hasNewHead || isReshaped || AFFECTS_MERGING.includes(sighting.action)))
        this.pulls.addMergeDoubts(repo.id, now.number, 1);
    }

    const hasEnded =
      now.state !== 'open' && (before ? before.state !== now.state : now.closedAt >= seen.since);
    if (hasEnded || sighting.action === 'closed') this.record(endingNews(record), seen);

    if (now.state === 'open' && (before || isNew)) {
      // Format 2 did not record which teams had been asked.
      const known = before
        ? awaitedReviewers({
            ...before,
            teamIds: before.teamIds ?? (before.requestedTeams ? now.teamIds : []),
          })
        : [];
      const asked = awaitedReviewers(now).filter((name) => name === sighting.asked || !known.includes(name));
      this.record(
        asked.map((name) => reviewRequestNews(record, name)),
        seen,
      );
    }

    if (hasEnded) return 'closed';
    if (!before) return isNew ? 'opened' : null;
    if (before.state !== now.state) return 'reopened';
    return before.headSha === now.headSha ? null : 'synchronize';
  }

  /** Records pull requests as the REST API lists them, without making a delivery of any change. */
  applySightings(repo: RepoIdentity, pulls: PullFacts[], seen: Observation): void {
    for (const facts of pulls) this.applySighting(repo, { facts, action: POLLED, replacedSha: null }, seen);
  }

  /** The numbers of the pull requests that tell something the record does not. */
  changedAmong(repoId: string, pulls: PullFacts[]): number[] {
    const isChanged = (facts: PullFacts) => {
      const record = this.pulls.get(repoId, facts.number);
      return !record || !sameJson(currentFacts(record), facts);
    };
    return pulls.filter(isChanged).map(({ number }) => number);
  }

  applyReviews(repoId: string, number: number, reviews: ReviewFacts[], seen: Observation): void {
    const earlier = this.pulls.get(repoId, number);
    if (!earlier) return;
    const record = reviews.reduce(withReview, earlier);
    if (!sameJson(record, earlier)) {
      const isNews = reviews.some(({ submittedAt }) => submittedAt >= seen.since);
      this.pulls.put(isNews ? { ...record, isFollowed: true } : record);
      if (seen.via !== 'polled' || isNews) this.pulls.addMergeDoubts(repoId, number, 1);
    }
    const fresh = standingReviews(record).filter(
      ({ id, submittedAt }) => submittedAt >= seen.since && reviews.some((review) => review.id === id),
    );
    // A poll lists every review each time, so there only the unknown ones are news.
    const isNews = ({ id }: ReviewFacts) =>
      seen.via !== 'polled' || !earlier.reviews.some((review) => review.id === id);
    this.record(
      fresh.filter(isNews).flatMap((review) => reviewNews(record, review)),
      seen,
    );
  }

  private applyQueueEvent(
    repo: RepoIdentity,
    { number, headSha: sha, updatedAt: at }: PullFacts,
    payload: unknown,
    occasion: Occasion,
  ): void {
    const record = this.pulls.get(repo.id, number)!;
    const event = { isQueued: textAt(payload, 'action') === 'enqueued', sha, at };
    // Within one second, a live event is taken to be the later.
    const isLatest = at > (record.queue?.at ?? 0) || (at === record.queue?.at && occasion.via === 'live');
    if (isLatest) this.pulls.put({ ...record, queue: event });
    if (event.isQueued || !isLatest || currentFacts(record).state !== 'open') return;
    const reason = (textAt(payload, 'reason') ?? '').toUpperCase();
    this.record(dequeueNews(record, reason, textAt(payload, 'sender.login'), at), occasion);
  }

  private record(announcements: Announcement[], occasion: Occasion): void {
    for (const [change, news] of announcements) this.notices.add(change, news, occasion);
  }
}
