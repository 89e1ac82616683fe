import type { CheckReport } from '../pulls/ci.ts';
import {
  readCheckRun,
  readCheckSuite,
  readCommitStatus,
  readPull,
  readReview,
  type CheckFacts,
  type PullFacts,
  type ReviewFacts,
} from '../pulls/facts.ts';
import { listAt } from '../util/json.ts';
import type { GitHubClient } from './client.ts';
import { isRefusal } from './refusals.ts';
import { apiPath, asList } from './subjects.ts';

const MAX_PULLS = 500;
/** GitHub sorts ascending when the direction is left out. */
const NEWEST_FIRST = 'sort=updated&direction=desc';

const readPulls = (data: unknown) => asList(data).flatMap((json) => readPull(json) ?? []);

/** The pull requests and checks of one repository. */
export class PullsApi {
  private readonly path: string;

  constructor(
    private readonly client: GitHubClient,
    private readonly repo: string,
  ) {
    this.path = apiPath({ kind: 'repo', name: repo });
  }

  open(): Promise<PullFacts[]> {
    const path = `${this.path}/pulls?state=open&${NEWEST_FIRST}&per_page=100`;
    return this.client.list(path, this.repo, readPulls, (pulls) => pulls.length >= MAX_PULLS);
  }

  /** At least the latest page, and back to the given time. */
  recent(since: number): Promise<PullFacts[]> {
    const isEnough = (pulls: PullFacts[]) =>
      pulls.length >= MAX_PULLS || (pulls.at(-1)?.updatedAt ?? 0) < since;
    return this.client.list(
      `${this.path}/pulls?state=all&${NEWEST_FIRST}&per_page=30`,
      this.repo,
      readPulls,
      isEnough,
    );
  }

  async whole(number: number): Promise<unknown> {
    return (
      await this.client.send({ path: `${this.path}/pulls/${number}`, subject: `${this.repo}#${number}` })
    ).data;
  }

  reviews(number: number): Promise<ReviewFacts[]> {
    const read = (data: unknown) => asList(data).flatMap((json) => readReview(json) ?? []);
    return this.client.list(`${this.path}/pulls/${number}/reviews?per_page=100`, this.repo, read);
  }

  async checks(sha: string): Promise<CheckReport> {
    const part = async (route: string, key: string, read: (json: unknown) => CheckFacts | null) => {
      const path = `${this.path}/commits/${encodeURIComponent(sha)}/${route}?per_page=100`;
      try {
        return await this.client.list(path, this.repo, (data) =>
          listAt(data, key).flatMap((json) => read(json) ?? []),
        );
      } catch (error) {
        // Fine-grained tokens cannot read checks at all. `rejected` is the answer for a commit GitHub lacks.
        if (isRefusal(error, 'permission', 'not-found', 'rejected')) return null;
        throw error;
      }
    };
    const parts = await Promise.all([
      part('check-runs', 'check_runs', readCheckRun),
      part('check-suites', 'check_suites', readCheckSuite),
      // Its combined `state` is "pending" when there are no statuses, so only the list is read.
      part('status', 'statuses', readCommitStatus),
    ]);
    return { checks: parts.flatMap((checks) => checks ?? []), complete: !parts.includes(null) };
  }
}
