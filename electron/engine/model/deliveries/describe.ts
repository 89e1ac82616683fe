import { oneLine } from '#shared/base/text.ts';
import type { DeliveryResult } from '#shared/domain/delivery.ts';
import { CHECK_EVENTS } from '#shared/github/events.ts';
import { integerAt, isTrueAt, linkAt, textAt } from '../../base/json.ts';
import { sentenceFor } from './sentences.ts';

/** The most specific page first. */
const LINKS = [
  'comment.html_url',
  'review.html_url',
  'pull_request.html_url',
  'issue.html_url',
  'discussion.html_url',
  'release.html_url',
  'check_run.html_url',
  'workflow_job.html_url',
  'workflow_run.html_url',
  'alert.html_url',
  'compare',
  'target_url',
  'repository.html_url',
];

const COMMITS = [
  'pull_request.head.sha',
  'check_run.head_sha',
  'check_suite.head_sha',
  'workflow_run.head_sha',
  'workflow_job.head_sha',
  'deployment.sha',
  'merge_group.head_sha',
  'comment.commit_id',
  'sha',
  'after',
];

const RESULTS = new Map<string | undefined, DeliveryResult>([
  ['success', 'passed'],
  ...['failure', 'error', 'timed_out', 'startup_failure'].map((word) => [word, 'failed'] as const),
  ...['cancelled', 'skipped', 'stale', 'neutral'].map((word) => [word, 'cancelled'] as const),
  ...['requested', 'queued', 'waiting', 'pending', 'in_progress'].map((word) => [word, 'running'] as const),
  ['action_required', 'action_required'],
  ['approved', 'approved'],
  ['changes_requested', 'changes_requested'],
]);

function resultOf(event: string, payload: unknown): DeliveryResult | null {
  const action = textAt(payload, 'action');
  const at = (...paths: string[]) => RESULTS.get(textAt(payload, ...paths)?.toLowerCase()) ?? null;
  if (CHECK_EVENTS.includes(event)) return at(`${event}.conclusion`, `${event}.status`, 'state');
  if (event === 'deployment_status') return at('deployment_status.state');
  if (event === 'pull_request_review') return action === 'submitted' ? at('review.state') : null;
  const isMerged = isTrueAt(payload, 'pull_request.merged') || textAt(payload, 'pull_request.merged_at');
  return event === 'pull_request' && action === 'closed' && isMerged ? 'merged' : null;
}

export type Description = ReturnType<typeof describeGitHubEvent>;

/** What the log shows and filters by. */
export function describeGitHubEvent(event: string, payload: unknown) {
  const line = (...paths: string[]) => oneLine(textAt(payload, ...paths) ?? '', 200) || null;
  return {
    action: line('action'),
    result: resultOf(event, payload),
    repo: line('repository.full_name'),
    summary: oneLine(sentenceFor(event, payload)),
    url: linkAt(payload, ...LINKS),
    pullNumber: integerAt(payload, 'pull_request.number'),
    commitSha: line(...COMMITS),
  };
}
