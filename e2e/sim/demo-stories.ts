import { BOT, BUMPS, CHECKS, CHORES, OUTSIDER, PEOPLE, type Project } from './demo-content.ts';
import type { Pull, Sim } from './index.ts';
import type { Random } from './random.ts';

/** Each `yield` is one step of the demo, so that several stories can interleave. */
export type Story = AsyncGenerator<unknown, void>;

export function storyteller(github: Sim['github'], random: Random) {
  const otherThan = (login: string) => random.pick(PEOPLE.filter((person) => person !== login));

  async function startChecks(pull: Pull) {
    for (const name of CHECKS) await github.checkRun(pull, { name, status: 'in_progress' });
  }

  async function* checks(pull: Pull, failing?: string): Story {
    yield startChecks(pull);
    for (const name of CHECKS)
      yield github.checkRun(pull, { name, conclusion: name === failing ? 'failure' : 'success' });
    await github.checkSuite(pull);
  }

  async function* mend(pull: Pull, message: string): Story {
    yield github.pushToPull(pull, { message, push: true });
    yield* checks(pull);
  }

  async function* pullRequest(project: Project): Story {
    const author = random.pick([...PEOPLE, 'octocat', 'octocat', BOT, project.private ? 'mona' : OUTSIDER]);
    const taken = github
      .repo(project.name)
      .pulls.flatMap(({ state, title }) => (state === 'open' ? [title] : []));
    const titles = (author === BOT ? BUMPS : project.changes).filter((title) => !taken.includes(title));
    const title = random.pick(titles.length > 0 ? titles : CHORES);
    const draft = author !== BOT && random.chance(0.15);
    const pull = await github.openPull(project.name, {
      title,
      author,
      draft,
      branch: branchFor(title),
      fork: author === OUTSIDER,
    });
    yield;

    const failing = random.chance(0.25) ? random.pick(CHECKS) : undefined;
    yield* checks(pull, failing);
    if (failing) yield* mend(pull, `Fix the ${failing} job`);
    if (draft) yield github.readyPull(pull);
    if (random.chance(0.08)) return yield github.closePull(pull);

    const reviewer = otherThan(author);
    yield github.requestReview(pull, reviewer);
    if (random.chance(0.2)) {
      yield github.review(pull, {
        by: reviewer,
        state: 'changes_requested',
        body: 'Could this have a test?',
      });
      yield* mend(pull, 'Add a test');
    }
    yield github.review(pull, { by: reviewer, body: 'Looks good.' });
    yield github.mergePull(pull, { by: reviewer, modified: [random.pick(project.files)], push: true });
  }

  async function* directPush(project: Project): Story {
    const head = await github.push(project.name, {
      by: random.pick(PEOPLE),
      message: random.pick(CHORES),
      modified: [random.pick(project.files)],
    });
    yield;
    yield github.commitStatus(head, { context: 'deploy/staging', description: 'Deployed to staging' });
  }

  async function* release(project: Project): Story {
    const by = random.pick(PEOPLE);
    const tag = `v2.${github.repo(project.name).releases.length + 4}.0`;
    yield github.push(project.name, { tag, by });
    yield github.publishRelease(project.name, { tag, by });
  }

  async function* issue(project: Project): Story {
    yield github.openIssue(project.name, { title: random.pick(project.issues), by: random.pick(PEOPLE) });
  }

  return (project: Project) =>
    random.pick([pullRequest, pullRequest, pullRequest, pullRequest, directPush, directPush, issue, release])(
      project,
    );
}

export const branchFor = (title: string) => title.toLowerCase().split(/\W+/).slice(0, 4).join('-');
