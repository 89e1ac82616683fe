import { z } from 'zod';

export const TokenSource = z.enum(['environment', 'saved', 'gh']);
export type TokenSource = z.infer<typeof TokenSource>;

export const Account = z.discriminatedUnion('state', [
  z.object({ state: z.literal('checking') }),
  z.object({ state: z.literal('signed-out') }),
  z.object({ state: z.literal('expired'), source: TokenSource, message: z.string() }),
  z.object({ state: z.literal('unreachable'), source: TokenSource, message: z.string() }),
  z.object({
    state: z.literal('signed-in'),
    source: TokenSource,
    login: z.string(),
    name: z.string().nullable(),
    scopes: z.array(z.string()).nullable().describe('Null for a fine-grained token'),
  }),
]);
export type Account = z.infer<typeof Account>;

export const GitHubHost = z.object({ name: z.string(), apiUrl: z.string(), webUrl: z.string() });
export type GitHubHost = z.infer<typeof GitHubHost>;
