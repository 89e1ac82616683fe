import { CircleAlert, CircleCheck, X } from 'lucide-react';
import { dismissToast, useToast } from '../state/toasts.ts';
import { IconButton } from '../ui/Button.tsx';

export function Toaster() {
  const { toast } = useToast();
  return (
    <div aria-live="polite">
      {toast && (
        <div className={`row floating toast ${toast.isError ? 'error' : ''}`}>
          {toast.isError ? <CircleAlert className="tone-bad" /> : <CircleCheck className="tone-good" />}
          <span className="wrap">{toast.text}</span>
          {toast.isError && <IconButton label="Dismiss" icon={X} onClick={dismissToast} />}
        </div>
      )}
    </div>
  );
}
