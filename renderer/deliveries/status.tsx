import { ShieldX } from 'lucide-react';
import type { Delivery, DeliveryStatus } from '#shared/domain/delivery.ts';
import { LOOKS, StateLabel, type Look } from '../ui/StateLabel.tsx';

export const STATUS_WORDS: Record<DeliveryStatus, string> = {
  pending: 'Pending',
  success: 'Success',
  ignored: 'Ignored',
  error: 'Error',
  rejected: 'Rejected',
};

const STATUS_LOOKS: Record<DeliveryStatus, Look> = {
  pending: LOOKS.waiting,
  success: LOOKS.good,
  ignored: LOOKS.skipped,
  error: LOOKS.bad,
  rejected: { icon: ShieldX, tone: 'bad' },
};

export function StatusLabel({ status, iconOnly }: { status: DeliveryStatus; iconOnly?: boolean }) {
  return <StateLabel look={STATUS_LOOKS[status]} text={STATUS_WORDS[status]} iconOnly={iconOnly} />;
}

/** What is unusual about how a delivery came. */
export function Marks({ delivery: { via, verified, status, repeats, edited } }: { delivery: Delivery }) {
  return (
    <>
      {via !== 'live' && <span className="tag">{via}</span>}
      {edited && <span className="tag">edited</span>}
      {!verified && status !== 'rejected' && <span className="tag tone-warn">unverified</span>}
      {repeats > 0 && (
        <span className="tag" title="Sent more than once; it took effect once">
          ×{repeats + 1}
        </span>
      )}
    </>
  );
}

export const eventName = ({ event, action }: Delivery) => (action ? `${event}.${action}` : event);
