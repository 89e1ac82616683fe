import { GitPullRequest, Inbox, Keyboard, LayoutDashboard, Settings, type LucideIcon } from 'lucide-react';
import type { Destination } from '#shared/contract/desktop.ts';
import { VIEWS, type View } from '#shared/views.ts';
import icon from '../../build/icons/icon-small.svg';
import { go, useNavigation } from '../state/navigation.ts';

const ICONS: Record<View, LucideIcon> = {
  overview: LayoutDashboard,
  pulls: GitPullRequest,
  deliveries: Inbox,
  settings: Settings,
};

function RailItem({ to, label, icon: Icon }: { to: Destination; label: string; icon: LucideIcon }) {
  const isCurrent = useNavigation(({ view }) => view === to);
  return (
    <button
      className="row rail-item"
      aria-label={label}
      title={label}
      aria-current={isCurrent ? 'page' : undefined}
      onClick={() => go(to)}
    >
      <Icon />
      <span className="rail-label">{label}</span>
    </button>
  );
}

export function Rail() {
  return (
    <nav className="rail" aria-label="Views">
      <div className="row brand">
        <img src={icon} alt="" />
        <span className="rail-label">Hooktray</span>
      </div>
      {VIEWS.map(({ id, label }) => (
        <RailItem key={id} to={id} label={label} icon={ICONS[id]} />
      ))}
      <div className="grow" />
      <RailItem to="shortcuts" label="Shortcuts" icon={Keyboard} />
    </nav>
  );
}
