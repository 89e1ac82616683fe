import { MINUTE, SECOND } from '#shared/base/time.ts';
import type { MergeState } from '#shared/domain/pull.ts';
import { sameJson } from '../../../base/json.ts';
import type { Occasion } from '../../../model/notices/news.ts';
import type { CiFacts } from '../../../model/pulls/check-facts.ts';
import { standingOfChecks } from '../../../model/pulls/ci.ts';
import {
  reportedFacts,
  unreadKinds,
  verdictOf,
  withHeard,
  withVerdict,
  type CommitChecks,
  type CommitKey,
} from '../../../model/pulls/commit-checks.ts';
import { holdOf, type CiAnswer, type Circumstances, type Question } from '../../../model/pulls/holds.ts';
import { ciNews, conflictNews, readyNews } from '../../../model/pulls/news.ts';
import { currentFacts, mergeStateOf, reviewState, type PullRecord } from '../../../model/pulls/record.ts';
import { isUnsettled } from '../../../model/pulls/refresh-schedule.ts';
import type { ChangeLog } from '../database/changes.ts';
import type { Notices } from '../tables/notices.ts';
import type { Pulls } from '../tables/pulls.ts';

/** How long polling keeps a close watch for checks to start on a new head, and for a re-run after a failure. */
const WATCH_AFTER_PUSH = 5 * MINUTE;
const WATCH_AFTER_FAILURE = 15 * MINUTE;

/** Applies what is learnt about checks and merge state. News of either comes only from GitHub's own answer. */
export class CiTracker {
  constructor(
    private readonly pulls: Pulls,
    private readonly notices: Notices,
    private readonly changes: ChangeLog,
  ) {}

  hear(key: CommitKey, heard: CiFacts[], { via, now }: Occasion): void {
    const earlier = this.pulls.commit(key);
    // Catching up brings thousands of events that a report has long since overtaken.
    const { answeredAt = 0, unread = [] } = earlier.verdict ?? {};
    const isOvertaken = ({ kind, at }: CiFacts) =>
      via === 'recovered' && at < answeredAt - 2 * SECOND && !unread.includes(kind);
    const commit = heard.filter((fact) => !isOvertaken(fact)).reduce(withHeard, earlier);
    if (commit === earlier) return;
    const since = commit.since ?? { local: now, github: Math.min(...heard.map(({ at }) => at)) };
    this.pulls.putCommit(key, { ...commit, since, newsFrom: commit.newsFrom ?? 0 }, now);
    if (commit.isDoubted || !isUnsettled(earlier, now)) this.changes.pending.unconfirmed = true;
  }

  /** A pull request has a new head, or is reopened or marked as ready. Earlier checks are no sign that new runs have started. */
  adoptHead(record: PullRecord, now: number): void {
    const { headSha: sha, updatedAt } = currentFacts(record);
    const key = { repoId: record.repoId, sha };
    const commit = this.pulls.commit(key);
    const adopted = {
      ...commit,
      since: { local: now, github: updatedAt },
      newsFrom: 0,
      isDoubted: commit.isDoubted || commit.verdict !== null,
      watchUntil: now + WATCH_AFTER_PUSH,
    };
    this.pulls.putCommit(key, adopted, now);
    this.changes.pending.unconfirmed = true;
  }

  /** Has GitHub asked about these pull requests' checks and merge state. */
  doubt(repoId: string, numbers: number[], now: number): void {
    for (const record of numbers.flatMap((number) => this.pulls.get(repoId, number) ?? [])) {
      const key = { repoId, sha: currentFacts(record).headSha };
      const commit = this.pulls.commit(key);
      // A result that GitHub gave stays on show meanwhile.
      const verdict = commit.verdict && { ...commit.verdict, answeredAt: 0 };
      this.pulls.putCommit(key, { ...commit, verdict, isDoubted: commit.isDoubted || !verdict }, now);
      this.pulls.addMergeDoubts(repoId, record.number, 1);
    }
  }

  /** No event says that a push has caused a conflict. With no branch, any may have been pushed to. */
  doubtAfterPush(repoId: string, author: string, branch: string | null): void {
    for (const record of this.pulls.openBy(repoId, author)) {
      if (branch === null || currentFacts(record).baseBranch === branch)
        this.pulls.addMergeDoubts(repoId, record.number, 1);
    }
  }

  question(key: CommitKey, number: number | null): Question {
    const mergeDoubts = number === null ? 0 : this.pulls.mergeDoubts(key.repoId, number);
    return { ...key, number, mergeDoubts, revision: this.pulls.commit(key).revision };
  }

  /** For a pull request that GitHub will not tell of. */
  withdraw({ repoId, number, mergeDoubts }: Question): void {
    if (number !== null) this.pulls.addMergeDoubts(repoId, number, -mergeDoubts);
  }

  applyAnswer(question: Question, answer: CiAnswer, occasion: Occasion): void {
    const { repoId, sha, number } = question;
    const stored = number === null ? undefined : this.pulls.get(repoId, number);
    const record = stored && currentFacts(stored).headSha === sha ? stored : undefined;
    const earlier = this.pulls.commit(question);
    // Two questions can overlap, and the earlier one's answer may come last.
    const lastAskedAt = earlier.verdict?.askedAt ?? 0;
    if (answer.askedAt < lastAskedAt && lastAskedAt <= occasion.now) return;

    const isMergeKnown = answer.merge !== null && answer.merge !== 'unknown';
    const mergeable = {
      ...earlier,
      wasMergeable: earlier.wasMergeable || (isMergeKnown && answer.merge !== 'conflicts'),
    };
    const commit = answer.report
      ? this.withReport(question, mergeable, { ...answer, report: answer.report }, record, occasion)
      : {
          ...mergeable,
          isDoubted: earlier.isDoubted || (isMergeKnown && isHeldByMerge(earlier, answer.merge)),
        };
    if (commit.isDoubted) this.changes.pending.unconfirmed = true;
    const isChanged = !sameJson(commit.facts, earlier.facts);
    this.pulls.putCommit(question, commit, occasion.now, isChanged);

    if (answer.merge !== 'unknown') this.withdraw(question);
    else if (question.mergeDoubts === 0 && number !== null) this.pulls.addMergeDoubts(repoId, number, 1);
    if (record && answer.merge) this.applyMergeState(record, answer.merge, commit, occasion);
  }

  private withReport(
    question: Question,
    earlier: CommitChecks,
    circumstances: Circumstances,
    record: PullRecord | undefined,
    occasion: Occasion,
  ): CommitChecks {
    const { report, askedAt, answeredAt } = circumstances;
    const facts = reportedFacts(earlier, report, answeredAt);
    const standing = standingOfChecks(facts);
    const firstCheckAt = Math.min(
      answeredAt,
      ...facts.map((fact) => (fact.kind === 'run' ? fact.startedAt : fact.at)),
    );
    const pull = record && currentFacts(record);
    // A commit that was known before its pull request was opened has that one's runs still to come.
    const known = pull && earlier.since && earlier.since.github < pull.createdAt ? null : earlier.since;
    const github = pull?.updatedAt ?? firstCheckAt;
    const dated = {
      ...earlier,
      since: known ?? (pull || facts.length > 0 ? { local: askedAt, github } : null),
    };
    const hold =
      standing.result === 'success' || standing.result === 'none'
        ? holdOf(dated, facts, circumstances)
        : null;
    const commit = withVerdict(
      dated,
      facts,
      { result: standing.result, hold, askedAt, answeredAt, unread: unreadKinds(report) },
      question.revision,
    );

    const results = standing.result === 'success' ? ['success'] : standing.failures;
    const isOld =
      earlier.newsFrom === null ? !record?.isFollowed : facts.every(({ at }) => at < earlier.newsFrom!);
    if (isOld)
      return {
        ...commit,
        newsFrom: 0,
        told: hold && hold.kind !== 'early' && hold.kind !== 'merge-unknown' ? [] : results,
      };
    const isSettled = results.length > 0 && verdictOf(commit).result === standing.result;
    if (!isSettled) return { ...commit, newsFrom: 0 };
    if (results.some((result) => commit.told.includes(result)))
      return { ...commit, newsFrom: 0, told: results };

    for (const pull of this.pulls
      .withHead(question)
      .filter((other) => currentFacts(other).state === 'open')) {
      this.notices.add(...ciNews(pull, standing, commit.announcements), occasion);
    }
    const watchUntil = standing.result === 'failure' ? occasion.now + WATCH_AFTER_FAILURE : 0;
    return { ...commit, newsFrom: 0, told: results, announcements: commit.announcements + 1, watchUntil };
  }

  private applyMergeState(
    earlier: PullRecord,
    state: MergeState,
    commit: CommitChecks,
    occasion: Occasion,
  ): void {
    const { headSha: sha } = currentFacts(earlier);
    let record: PullRecord = { ...earlier, merge: { state, sha } };
    if (state !== 'unknown') {
      const told = earlier.told ?? { conflict: null, ready: null };
      const ci = earlier.isFollowed ? verdictOf(commit).result : commit.verdict?.result;
      const review = reviewState(record);
      // With no checks and no review, a pull request is ready the moment it is opened, which its author knows.
      const hasEarnedIt = ci === 'success' || (ci === 'none' && review === 'approved');
      const isReady = state === 'ready' && hasEarnedIt && review !== 'changes_requested';
      const isConflicting = state === 'conflicts';
      if (earlier.isFollowed && isConflicting && told.conflict === null)
        this.notices.add(...conflictNews(record, occasion.now), occasion);
      if (earlier.isFollowed && isReady && told.ready !== sha && mergeStateOf(record) !== 'queued')
        this.notices.add(...readyNews(record), occasion);
      record = {
        ...record,
        isFollowed: true,
        told: { conflict: isConflicting ? sha : null, ready: isReady ? sha : told.ready },
      };
    }
    if (!sameJson(record, earlier)) this.pulls.put(record);
  }
}

function isHeldByMerge({ verdict }: CommitChecks, merge: MergeState | null): boolean {
  return (
    verdict?.hold?.kind === 'merge-unknown' || (verdict?.hold?.kind === 'conflict' && merge !== 'conflicts')
  );
}
