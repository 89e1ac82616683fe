import { useState } from 'react';
import type { Finding } from '#shared/domain/state.ts';
import { call } from '../state/bridge.ts';
import { useTask } from '../state/use-task.ts';
import { Button } from '../ui/Button.tsx';
import { LOOKS, StateLabel, type Look } from '../ui/StateLabel.tsx';
import { Section, Setting } from './parts.tsx';

const RESULTS: Record<Finding['result'], Look> = {
  ok: LOOKS.good,
  warning: LOOKS.warning,
  failed: LOOKS.bad,
  skipped: LOOKS.skipped,
};

export function DoctorSection() {
  const [findings, setFindings] = useState<Finding[] | null>(null);
  const task = useTask();
  return (
    <Section title="Doctor">
      <Setting
        label="Check the whole path"
        hint="From the token to a ping’s round trip. The log file is in the data folder."
        error={task.error}
      >
        <Button isBusy={task.isBusy} onClick={() => task.run(() => call('doctor').then(setFindings))}>
          Run checks
        </Button>
      </Setting>
      {findings && (
        <ul className="stack setting-block" aria-label="Findings">
          {findings.map(({ name, result, detail }) => (
            <li key={name} className="finding">
              <StateLabel look={RESULTS[result]} text={result} iconOnly />
              <span className="strong">{name}</span>
              <span className="muted wrap">{detail}</span>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}
