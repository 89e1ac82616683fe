import { SECOND } from '#shared/base/time.ts';
import { liveEngine } from './engine.ts';

/** A live repository, and pull requests whose heads are past their first seconds. */
export async function liveCi(repoOptions = {}) {
  const live = await liveEngine();
  const { engine, github } = live;
  Object.assign(github.repo('acme/web'), repoOptions);
  const pass = (milliseconds: number) =>
    [engine.clock, github.clock].forEach((clock) => clock.advance(milliseconds));
  const notices = async () => (await engine.call('notices.list')).reverse();
  return {
    ...live,
    pass,
    notices,
    kinds: async () => (await notices()).map(({ kind }) => kind),
    shown: async ({ number }: { number: number }) =>
      (await engine.call('pulls.list')).find((pull) => pull.number === number),

    async openPull(options = {}) {
      const pull = await github.openPull('acme/web', options);
      pass(11 * SECOND);
      return pull;
    },

    /** A whole run whose one job ends as the run does. */
    async runWorkflow(pull, { name = 'test', conclusion = 'success', ...options } = {}) {
      const run = await github.startRun(pull, options);
      await github.addJob(run, { name, conclusion, ...options });
      await github.finishRun(run, conclusion, options);
      return run;
    },

    /** What a wait says now, or why it would go on. */
    answer: ({ repo, number }: { repo: { fullName: string }; number: number }, goal = 'ci') =>
      engine.call('pulls.wait', { ref: `${repo.fullName}#${number}`, for: goal, timeoutSeconds: 0 }).then(
        ({ outcome }) => outcome,
        ({ message }) => message,
      ),
  };
}
