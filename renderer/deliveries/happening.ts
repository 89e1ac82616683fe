import {
  CircleDot,
  Eye,
  FileDiff,
  GitBranch,
  GitCommitHorizontal,
  GitMerge,
  GitPullRequest,
  GitPullRequestClosed,
  MessageSquare,
  Radio,
  Rocket,
  ShieldX,
  Star,
  Tag,
  ThumbsUp,
  Webhook,
} from 'lucide-react';
import type { Delivery, DeliveryResult } from '#shared/domain/delivery.ts';
import { GITHUB } from '#shared/domain/source.ts';
import { LOOKS, type Look } from '../ui/StateLabel.tsx';

type Happening = [look: Look, word: string];

const RESULTS: Record<DeliveryResult, Happening> = {
  merged: [{ icon: GitMerge, tone: 'accent' }, 'Merged'],
  passed: [LOOKS.good, 'Passed'],
  failed: [LOOKS.bad, 'Failed'],
  running: [{ ...LOOKS.waiting, tone: 'muted' }, 'Running'],
  cancelled: [LOOKS.cancelled, 'Cancelled or skipped'],
  action_required: [LOOKS.warning, 'Needs action'],
  approved: [{ icon: ThumbsUp, tone: 'good' }, 'Approved'],
  changes_requested: [{ icon: FileDiff, tone: 'bad' }, 'Changes requested'],
};

const PUSHED: Happening = [{ icon: GitCommitHorizontal, tone: 'accent' }, 'Pushed'];
const COMMENTED: Happening = [{ icon: MessageSquare, tone: 'muted' }, 'Comment'];
const BRANCH: Happening = [{ icon: GitBranch, tone: 'muted' }, 'Branch or tag'];

/** By event and action, or else by event. */
const EVENTS = new Map<string, Happening>([
  ['pull_request.opened', [{ icon: GitPullRequest, tone: 'good' }, 'Opened']],
  ['pull_request.closed', [{ icon: GitPullRequestClosed, tone: 'muted' }, 'Closed']],
  ['pull_request.synchronize', PUSHED],
  ['pull_request.review_requested', [{ icon: Eye, tone: 'muted' }, 'Review requested']],
  ['pull_request', [{ icon: GitPullRequest, tone: 'muted' }, 'Pull request']],
  ['pull_request_review', COMMENTED],
  ['pull_request_review_comment', COMMENTED],
  ['issue_comment', COMMENTED],
  ['push', PUSHED],
  ['release.published', [{ icon: Tag, tone: 'good' }, 'Released']],
  ['release', [{ icon: Tag, tone: 'muted' }, 'Release']],
  ['issues', [{ icon: CircleDot, tone: 'muted' }, 'Issue']],
  ['create', BRANCH],
  ['delete', BRANCH],
  ['deployment', [{ icon: Rocket, tone: 'muted' }, 'Deployment']],
  ['star', [{ icon: Star, tone: 'muted' }, 'Star']],
  ['ping', [{ icon: Radio, tone: 'muted' }, 'Ping']],
]);

/** What happened at the sender's end, whatever Hooktray did about it. */
export function happeningOf({ status, result, event, action, source, repo }: Delivery): {
  look: Look;
  text: string;
} {
  const known =
    source === GITHUB || repo ? (EVENTS.get(`${event}.${action}`) ?? EVENTS.get(event)) : undefined;
  const [look, text]: Happening =
    status === 'rejected'
      ? [{ icon: ShieldX, tone: 'bad' }, 'Not authentic']
      : result
        ? RESULTS[result]
        : (known ?? [{ icon: Webhook, tone: 'muted' }, 'Event']);
  return { look, text };
}
