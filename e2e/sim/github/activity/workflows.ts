import type { Dispatcher, EmitOptions } from '../dispatcher.ts';
import type { CheckRun, CheckStatus, CheckSuite, Commit, Conclusion, Repo } from '../model.ts';
import { briefSuiteShape, runShape, suiteShape, workflowRunShape } from '../shapes/ci.ts';
import type { World } from '../world.ts';
import { locate, overall, touchSuite, type Head } from './ci.ts';

export interface WorkflowRun {
  repo: Repo;
  commit: Commit;
  suite: CheckSuite;
}

interface StartOptions extends EmitOptions {
  workflow?: string;
  event?: string;
  /** A later run in the same concurrency group cancels this one. */
  group?: string;
  status?: CheckStatus;
}

type JobOptions = EmitOptions &
  Partial<Pick<CheckRun, 'name' | 'status' | 'conclusion' | 'annotations' | 'log'>>;

/** GitHub Actions: runs, their attempts and their jobs, with the events that a repository's hook gets of each. */
export function workflowActivity(world: World, { emit }: Dispatcher) {
  function announce({ repo, commit, suite }: WorkflowRun, action: string, options: EmitOptions) {
    suite.updatedAt = world.clock.now();
    return emit(
      repo,
      'workflow_run',
      { action, workflow_run: workflowRunShape(world, repo, commit, suite) },
      options,
    );
  }

  function announceJob({ repo, commit, suite }: WorkflowRun, job: CheckRun, options: EmitOptions) {
    const check_run = {
      ...runShape(world, repo, commit, suite, job),
      check_suite: briefSuiteShape(world, repo, commit, suite),
    };
    return emit(
      repo,
      'check_run',
      { action: job.status === 'completed' ? 'completed' : 'created', check_run },
      options,
    );
  }

  /** Changes the state at once, then sends the events. Jobs are left as they are. */
  async function finishRun(
    run: WorkflowRun,
    conclusion: Conclusion = overall(run.suite),
    options: EmitOptions = {},
  ) {
    const { repo, commit, suite } = run;
    Object.assign(suite, { status: 'completed', conclusion, updatedAt: world.clock.now() });
    const check_suite = suiteShape(world, repo, commit, suite);
    await Promise.all([
      emit(repo, 'check_suite', { action: 'completed', check_suite }, options),
      announce(run, 'completed', options),
    ]);
  }

  function finishJob(
    run: WorkflowRun,
    job: CheckRun,
    conclusion: Conclusion = 'success',
    options: EmitOptions = {},
  ) {
    Object.assign(job, { status: 'completed', conclusion, completedAt: world.clock.now() });
    return announceJob(run, job, options);
  }

  return {
    finishRun,
    finishJob,

    async startRun(
      head: Head,
      { workflow = 'CI', event = 'pull_request', group, status = 'queued', ...options }: StartOptions = {},
    ) {
      const { repo, commit } = locate(world, head);
      const rivals = commit.suites.filter(
        (other) => group && other.workflow?.group === group && other.status !== 'completed',
      );
      const suite = touchSuite(world, commit, { suite: `${workflow}#${world.nextId()}` });
      Object.assign(suite.workflow!, { event, group });
      suite.status = status;
      const run = { repo, commit, suite };
      const cancelling = rivals.flatMap((rival) => [
        ...rival.runs
          .filter((job) => job.status !== 'completed')
          .map((job) => finishJob({ ...run, suite: rival }, job, 'cancelled', options)),
        finishRun({ ...run, suite: rival }, 'cancelled', options),
      ]);
      await Promise.all([announce(run, 'requested', options), ...cancelling]);
      return run;
    },

    /** Queues a job. Given a conclusion, it also ends it. The run goes on until `finishRun`. */
    async addJob(
      run: WorkflowRun,
      { name = 'test', status = 'in_progress', conclusion, annotations, log, ...options }: JobOptions = {},
    ) {
      const job: CheckRun = {
        id: world.nextId(),
        name,
        status,
        conclusion: null,
        startedAt: world.clock.now(),
        isJob: true,
        annotations,
        log,
      };
      const isFirst = run.suite.status !== 'in_progress';
      run.suite.runs.push(job);
      run.suite.status = 'in_progress';
      await Promise.all([
        isFirst && announce(run, 'in_progress', options),
        announceJob(run, job, options),
        conclusion && finishJob(run, job, conclusion, options),
      ]);
      return job;
    },

    /** As a test reporter does with the workflow's token. GitHub files it under the commit's first run. */
    postCheck(head: Head, { name = 'Test results', conclusion = null, ...options }: JobOptions = {}) {
      const { repo, commit } = locate(world, head);
      const suite = commit.suites.find(({ workflow }) => workflow)!;
      const now = world.clock.now();
      const check: CheckRun = {
        id: world.nextId(),
        name,
        status: conclusion ? 'completed' : 'in_progress',
        conclusion,
        startedAt: now,
        ...(conclusion && { completedAt: now }),
        isPosted: true,
      };
      suite.runs.push(check);
      return announceJob({ repo, commit, suite }, check, options);
    },

    /** The same run and suite, in a new attempt. The old attempt's jobs drop out of the list, and no event says so until a job starts. */
    rerun: ({ suite }: WorkflowRun) => startAttempt(world, suite),
  };
}

export function startAttempt(world: World, suite: CheckSuite, kept: CheckRun[] = []) {
  const now = world.clock.now();
  Object.assign(suite, { status: 'queued', conclusion: null, runs: kept, updatedAt: now });
  Object.assign(suite.workflow!, { attempt: suite.workflow!.attempt + 1, startedAt: now });
}
