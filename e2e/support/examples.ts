import { createRequire } from 'node:module';

type Definition = { name: string; examples: object[] };

const definitions: Definition[] = createRequire(import.meta.url)('@octokit/webhooks-examples');

/** Every payload of `@octokit/webhooks-examples`, with its event's name. */
export const examples = definitions.flatMap(({ name, examples: payloads }) =>
  payloads.map((payload) => ({ name, payload })),
);
