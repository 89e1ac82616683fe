import { CircleEllipsis, CircleMinus, Radio, RefreshCw, TriangleAlert } from 'lucide-react';
import type { RepoMode } from '#shared/domain/repo.ts';
import { StateLabel, type Look } from '../ui/StateLabel.tsx';

const MODES: Record<RepoMode, Look & { text: string }> = {
  off: { text: 'Off', icon: CircleMinus, tone: 'muted' },
  connecting: { text: 'Connecting', icon: CircleEllipsis, tone: 'warn' },
  live: { text: 'Live', icon: Radio, tone: 'good' },
  polling: { text: 'Polling', icon: RefreshCw, tone: 'accent' },
  error: { text: 'Failing', icon: TriangleAlert, tone: 'bad' },
};

export function ModeLabel({ mode }: { mode: RepoMode }) {
  return <StateLabel look={MODES[mode]} text={MODES[mode].text} />;
}
