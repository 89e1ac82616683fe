import type { ReactNode } from 'react';

interface PageProps {
  title: string;
  isNarrow?: boolean;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, isNarrow, actions, children }: PageProps) {
  return (
    <div className="page">
      <div className={`page-content ${isNarrow ? 'narrow' : ''}`}>
        <div className="row page-heading">
          <h1 className="grow">{title}</h1>
          {actions}
        </div>
        {children}
      </div>
    </div>
  );
}
