import { RotateCw } from 'lucide-react';
import { lazy, Suspense, useState } from 'react';
import type { DeliveryDetail } from '#shared/domain/delivery.ts';
import { call } from '../state/bridge.ts';
import { attempt, copyText, openUrl } from '../state/toasts.ts';
import { useKeys } from '../state/use-keys.ts';
import { Button } from '../ui/Button.tsx';
import { Menu } from '../ui/Menu.tsx';
import { useLog } from './log.ts';
import { replay } from './replay.ts';

const ReplayDialog = lazy(async () => ({ default: (await import('./body/ReplayDialog.tsx')).ReplayDialog }));

export function DetailButtons({ detail }: { detail: DeliveryDetail }) {
  const { id, url, status } = detail;
  const selection = useLog((log) => log.selection);
  const [dialog, setDialog] = useState<'to' | 'edit' | null>(null);
  const disabled = status === 'rejected';
  const replaySelection = () => attempt(replay(selection));
  const open = () => url && openUrl(url);
  useKeys({ r: replaySelection, o: open });

  return (
    <>
      <Button icon={RotateCw} disabled={disabled} onClick={replaySelection}>
        Replay{selection.length > 1 && ` ${selection.length}`}
      </Button>
      <Menu
        label="More for this delivery"
        items={[
          { label: 'Replay to a URL…', disabled, onSelect: () => setDialog('to') },
          { label: 'Edit and replay…', disabled, onSelect: () => setDialog('edit') },
          { label: 'Copy as curl', onSelect: () => attempt(call('deliveries.curl', { id }).then(copyText)) },
          { label: 'Save the body…', onSelect: () => attempt(call('desktop.saveBody', { id })) },
          { label: 'Open on GitHub', disabled: !url, onSelect: open },
        ]}
      />
      <Suspense>
        {dialog && (
          <ReplayDialog
            ids={dialog === 'edit' ? [id] : selection}
            editing={dialog === 'edit' ? detail : null}
            onClose={() => setDialog(null)}
          />
        )}
      </Suspense>
    </>
  );
}
