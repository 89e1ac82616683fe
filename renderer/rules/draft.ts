import type { Action, RuleInput, When } from '#shared/domain/rule.ts';

export const LIST_FIELDS = ['repos', 'endpoints', 'events', 'branches', 'paths'] as const;

/** A rule as the form holds it: its lists are still the text that was typed. */
export interface Draft extends Record<(typeof LIST_FIELDS)[number], string> {
  name: string;
  drafts: boolean;
  then: Action[];
}

export type RuleShape = Pick<RuleInput, 'name' | 'when' | 'then'>;

export function toDraft({ name, when, then }: RuleShape): Draft {
  const lists = Object.fromEntries(LIST_FIELDS.map((field) => [field, when[field]?.join(', ') ?? '']));
  return {
    ...(lists as Pick<Draft, (typeof LIST_FIELDS)[number]>),
    name,
    drafts: when.drafts ?? false,
    then,
  };
}

export function whenOf(draft: Draft): When {
  const when: When = draft.drafts ? { drafts: true } : {};
  for (const field of LIST_FIELDS) {
    // A comma inside braces belongs to its glob.
    const items = draft[field].split(/,(?![^{]*\})/).flatMap((item) => item.trim() || []);
    if (items.length) when[field] = items;
  }
  return when;
}
