import { z } from 'zod';

export const Timeout = z
  .number()
  .min(0)
  .max(7 * 86_400)
  .optional()
  .describe('With none, it waits as long as it takes');

export const WaitResult = z.object({
  outcome: z.enum(['merged', 'closed', 'success', 'failure']),
  repo: z.string(),
  number: z.number().nullable().describe('Null for a commit with no pull request'),
  sha: z.string(),
  url: z.string().nullable(),
  failedChecks: z.array(z.object({ name: z.string(), cancelled: z.boolean(), url: z.string().nullable() })),
});
export type WaitResult = z.infer<typeof WaitResult>;
