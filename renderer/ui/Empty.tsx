import { CircleAlert, LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Query } from '../state/use-query.ts';
import { Button } from './Button.tsx';

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  text: string;
  /** The next step. */
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, text, children }: EmptyProps) {
  return (
    <div className="empty">
      <Icon />
      <h2>{title}</h2>
      <p>{text}</p>
      {children}
    </div>
  );
}

/** Stands in for data that is still loading, or that failed to. */
export function Pending({ query, what }: { query: Pick<Query<unknown>, 'error' | 'reload'>; what: string }) {
  if (query.error) {
    return (
      <Empty icon={CircleAlert} title={`Could not load ${what}`} text={query.error}>
        <Button onClick={query.reload}>Try again</Button>
      </Empty>
    );
  }
  return (
    <div className="empty loading" role="status">
      <LoaderCircle className="spin" />
      <p>Loading {what}…</p>
    </div>
  );
}
