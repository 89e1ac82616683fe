import type { Check, Pull } from '#shared/domain/pull.ts';
import type { CheckFacts } from './facts.ts';
import { highest, type Rank } from './ranking.ts';

export interface CommitChecks {
  checks: CheckFacts[];
  /** GitHub has said that these are all the checks, and that they passed. */
  confirmed: boolean;
  /** A delivery told of it, so its result is news rather than history. */
  heard: boolean;
}

export const NO_CHECKS: CommitChecks = { checks: [], confirmed: false, heard: false };

const WORST_FIRST: Check['outcome'][] = ['failure', 'cancelled', 'pending', 'success', 'skipped'];

/** A re-run and a newer status have higher ids. A suite keeps its id, so only its time tells. */
function progress({ id, at, outcome, kind }: CheckFacts): Rank {
  const finished = Number(outcome !== 'pending');
  return kind === 'run' ? [id, at, finished] : [at, id, finished];
}

/** The checks that decide the result, worst first. A suite speaks only for what its known runs do not. */
export function decidingChecks(checks: CheckFacts[]): CheckFacts[] {
  const speaks = (suite: CheckFacts) => {
    const runs = checks.filter((check) => check.kind === 'run' && check.suite === suite.suite);
    if (runs.length === 0) return true;
    if (suite.outcome === 'pending') return runs.every((run) => run.outcome !== 'pending');
    // In a tie the runs win: a re-run may finish within the second in which its suite failed.
    const isCurrent = runs.every((run) => run.at < suite.at);
    return isCurrent && suite.outcome === 'failure' && runs.every((run) => run.outcome !== 'failure');
  };
  return checks
    .filter((check) => check.kind !== 'suite' || speaks(check))
    .sort(
      (a, b) =>
        WORST_FIRST.indexOf(a.outcome) - WORST_FIRST.indexOf(b.outcome) || a.name.localeCompare(b.name),
    );
}

export type CiResult = Pull['ci'] | 'cancelled';

function combine(checks: CheckFacts[]): CiResult {
  const outcomes = decidingChecks(checks).map(({ outcome }) => outcome);
  const decisive = (['failure', 'pending', 'cancelled'] as const).find((outcome) =>
    outcomes.includes(outcome),
  );
  return decisive ?? (outcomes.length ? 'success' : 'none');
}

/** One check passing is not CI passing, so green waits for GitHub's word that nothing else is running. */
export function ciResult({ checks, confirmed }: CommitChecks): CiResult {
  const result = combine(checks);
  return result === 'success' && !confirmed ? 'pending' : result;
}

export function needsConfirming({ checks, confirmed }: CommitChecks): boolean {
  const runs = checks.filter(({ kind }) => kind !== 'suite');
  return (
    !confirmed &&
    (combine(checks) === 'success' || (combine(runs) === 'success' && combine(checks) === 'pending'))
  );
}

/** Whether every run's suite has reported its end: the best proof there is for a token that cannot read checks. */
export function suitesFinished({ checks }: CommitChecks): boolean {
  const finished = new Set(
    checks.filter((check) => check.kind === 'suite' && check.outcome !== 'pending').map(({ suite }) => suite),
  );
  return checks.every((check) => check.kind !== 'run' || finished.has(check.suite));
}

export function withChecks(commit: CommitChecks, incoming: CheckFacts[]): CommitChecks {
  const byKey = new Map(commit.checks.map((check) => [check.key, check]));
  for (const check of incoming)
    byKey.set(check.key, highest([byKey.get(check.key) ?? check, check], progress));
  const checks = [...byKey.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
  return { ...commit, checks, confirmed: commit.confirmed && combine(checks) === 'success' };
}

/** What the REST API said about a commit. */
export interface CheckReport {
  checks: CheckFacts[];
  /** False when the token may not read part of it. */
  complete: boolean;
}

export function withReport(
  commit: CommitChecks,
  report: CheckReport,
  trustDeliveries: boolean,
): CommitChecks {
  const merged = withChecks(commit, report.checks);
  // The report itself must be green: a delivery that overtook it proves nothing about the other checks.
  const reported = combine(report.checks);
  const vouches = report.complete
    ? reported === 'success'
    : trustDeliveries && (reported === 'success' || reported === 'none');
  return { ...merged, confirmed: combine(merged.checks) === 'success' && (merged.confirmed || vouches) };
}
