import { useState, type ReactNode } from 'react';
import type { Settings } from '#shared/domain/settings.ts';
import { call } from '../state/bridge.ts';
import { useEngine } from '../state/engine.ts';
import { attempt } from '../state/toasts.ts';
import { useTask } from '../state/use-task.ts';
import { FormError } from '../ui/fields.tsx';
import { Switch } from '../ui/Switch.tsx';

type NameOf<Type> = { [Name in keyof Settings]: Type extends Settings[Name] ? Name : never }[keyof Settings];

interface Described {
  label: string;
  hint?: ReactNode;
}

export const PINNED_HINT = 'Set by an environment variable or flag.';

export const save = (changes: Partial<Settings>) => attempt(call('settings.update', changes));

export function Section({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="settings-section" aria-label={title}>
      <h2>{title}</h2>
      <div className="panel panel-list">{children}</div>
    </section>
  );
}

export function Setting({
  label,
  hint,
  error = null,
  children,
}: Described & { error?: string | null; children?: ReactNode }) {
  return (
    <div className="list-row setting">
      <div className="grow">
        <p className="strong">{label}</p>
        {hint && <p className="muted small wrap">{hint}</p>}
        <FormError error={error} />
      </div>
      {children}
    </div>
  );
}

export function SwitchSetting({ name, ...described }: Described & { name: NameOf<boolean> }) {
  const value = useEngine(({ settings }) => settings[name]);
  return (
    <Setting {...described}>
      <Switch label={described.label} checked={value} onChange={(checked) => save({ [name]: checked })} />
    </Setting>
  );
}

/** Saves on Enter or on leaving the field. A refused value stays in the field, with the reason. */
export function TextSetting({
  name,
  label,
  hint,
  placeholder,
}: Described & { name: NameOf<string> | NameOf<number>; placeholder?: string }) {
  const saved = useEngine(({ settings }) => settings[name]);
  const isPinned = useEngine(({ pinnedSettings }) => pinnedSettings.includes(name));
  const [draft, setDraft] = useState<string | null>(null);
  const task = useTask();
  const isNumber = typeof saved === 'number';

  async function commit(text: string): Promise<void> {
    const digits = text.replace(/[\s,]/g, '');
    if (isNumber && !/^\d+$/.test(digits)) throw new Error('Use a whole number.');
    await call('settings.update', { [name]: isNumber ? Number(digits) : text });
    setDraft(null);
  }
  const finish = () => draft !== null && task.run(() => commit(draft));

  return (
    <Setting label={label} hint={isPinned ? PINNED_HINT : hint} error={task.error}>
      <input
        className="input"
        aria-label={label}
        inputMode={isNumber ? 'numeric' : undefined}
        placeholder={placeholder}
        disabled={isPinned}
        value={draft ?? saved ?? ''}
        onChange={(event) => setDraft(event.target.value)}
        onBlur={finish}
        onKeyDown={({ key }) => key === 'Enter' && finish()}
      />
    </Setting>
  );
}
