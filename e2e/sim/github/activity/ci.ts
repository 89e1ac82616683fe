import type { Dispatcher, EmitOptions } from '../dispatcher.ts';
import type { CheckStatus, CheckSuite, Commit, CommitStatus, Conclusion, RepoRef } from '../model.ts';
import { briefSuiteShape, latestRuns, runShape, statusShape, suiteShape } from '../shapes/ci.ts';
import { commitShape } from '../shapes/commit.ts';
import { VIEWER, type World } from '../world.ts';

/** A pull request, the result of a push, or any commit, even one that nothing has mentioned yet. */
export interface Head {
  repo: RepoRef;
  headSha: string;
}

interface SuiteOptions extends EmitOptions {
  app?: string;
  /** Tells apart the suites of one app, as workflows do. `lint#2` is a later run of the workflow `lint`. */
  suite?: string;
  status?: CheckStatus;
  conclusion?: Conclusion;
}

interface RunOptions extends SuiteOptions {
  name?: string;
  /** Keeps the suite in progress, as when later jobs have not been created yet. */
  moreToCome?: boolean;
}

type StatusOptions = EmitOptions & Partial<Pick<CommitStatus, 'context' | 'state' | 'description'>>;

const WORST_FIRST: Conclusion[] = [
  'action_required',
  'startup_failure',
  'failure',
  'timed_out',
  'cancelled',
  'stale',
  'success',
  'neutral',
  'skipped',
];

export const overall = (suite: CheckSuite) =>
  WORST_FIRST.find((conclusion) =>
    latestRuns(suite).some((run) => !run.isPosted && run.conclusion === conclusion),
  ) ?? 'success';

export function locate(world: World, { repo: ref, headSha: sha }: Head) {
  const repo = world.repo(ref);
  return { repo, commit: world.findCommit(repo, sha) ?? world.addCommit(repo, null, VIEWER, { sha }) };
}

export function touchSuite(
  world: World,
  commit: Commit,
  { app: appName = 'GitHub Actions', suite: key = '' }: SuiteOptions,
) {
  const now = world.clock.now();
  let suite = commit.suites.find((other) => other.appName === appName && other.key === key);
  if (!suite) {
    const app = world.account(`${appName.toLowerCase().replaceAll(' ', '-')}[bot]`);
    suite = {
      id: world.nextId(),
      key,
      app,
      appName,
      status: 'queued',
      conclusion: null,
      runs: [],
      createdAt: now,
      updatedAt: now,
    };
    if (appName === 'GitHub Actions') {
      const name = key.split('#')[0] || 'CI';
      const id = world.workflowIds.get(name) ?? world.nextId();
      world.workflowIds.set(name, id);
      suite.workflow = { id, runId: world.nextId(), name, event: 'pull_request', attempt: 1, startedAt: now };
    }
    commit.suites.push(suite);
  }
  suite.updatedAt = now;
  return suite;
}

export function ciActivity(world: World, { emit }: Dispatcher) {
  return {
    checkRun(head: Head, options: RunOptions = {}) {
      const { repo, commit } = locate(world, head);
      const { name = 'build', status = 'completed', conclusion = 'success' } = options;
      const suite = touchSuite(world, commit, options);
      const completed = status === 'completed';
      // Running a finished workflow's job again is a new attempt.
      if (suite.workflow && suite.status === 'completed' && suite.runs.some((run) => run.name === name))
        suite.workflow.attempt++;
      const unfinished = suite.runs.find((run) => run.name === name && run.status !== 'completed');
      const run = unfinished ?? {
        id: world.nextId(),
        name,
        status,
        conclusion: null,
        startedAt: world.clock.now(),
      };
      if (!unfinished) suite.runs.push(run);
      Object.assign(run, { status }, completed && { conclusion, completedAt: world.clock.now() });

      const done = !options.moreToCome && latestRuns(suite).every((other) => other.status === 'completed');
      suite.status = done ? 'completed' : 'in_progress';
      suite.conclusion = done ? overall(suite) : null;

      const payload = {
        action: completed ? 'completed' : 'created',
        check_run: {
          ...runShape(world, repo, commit, suite, run),
          check_suite: briefSuiteShape(world, repo, commit, suite),
        },
      };
      // Hooks hear of a run's creation and completion, and of nothing between.
      const deliver = options.deliver !== false && (completed || !unfinished);
      return emit(repo, 'check_run', payload, { by: commit.author.login, ...options, deliver });
    },

    checkSuite(head: Head, options: SuiteOptions = {}) {
      const { repo, commit } = locate(world, head);
      const suite = touchSuite(world, commit, options);
      suite.status = options.status ?? 'completed';
      const completed = suite.status === 'completed';
      suite.conclusion = completed ? (options.conclusion ?? overall(suite)) : null;
      const payload = { action: 'completed', check_suite: suiteShape(world, repo, commit, suite) };
      const deliver = options.deliver !== false && completed;
      return emit(repo, 'check_suite', payload, { by: commit.author.login, ...options, deliver });
    },

    commitStatus(head: Head, options: StatusOptions = {}) {
      const { repo, commit } = locate(world, head);
      const { context = 'ci/build', state = 'success', description = null } = options;
      const status = { id: world.nextId(), context, state, description, at: world.clock.now() };
      commit.statuses.push(status);
      const payload = {
        ...statusShape(status),
        sha: commit.sha,
        name: repo.fullName,
        commit: commitShape(world, repo, commit),
        branches: commit.branch
          ? [{ name: commit.branch, commit: { sha: commit.sha }, protected: false }]
          : [],
      };
      return emit(repo, 'status', payload, options);
    },
  };
}
