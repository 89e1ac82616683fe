import { Copy } from 'lucide-react';
import { copyText } from '../state/toasts.ts';
import { IconButton } from './Button.tsx';

export function Copyable({ label, text, onCopy }: { label: string; text: string; onCopy?: () => void }) {
  return (
    <div className="row">
      <pre className="code-block grow">{text}</pre>
      <IconButton
        label={`Copy ${label}`}
        icon={Copy}
        onClick={() => {
          copyText(text);
          onCopy?.();
        }}
      />
    </div>
  );
}
