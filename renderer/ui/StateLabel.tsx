import {
  Ban,
  CircleCheck,
  CircleDashed,
  CircleMinus,
  CircleX,
  Clock,
  TriangleAlert,
  type LucideIcon,
} from 'lucide-react';

export interface Look {
  icon: LucideIcon;
  tone: 'good' | 'warn' | 'bad' | 'accent' | 'muted';
}

export const LOOKS = {
  good: { icon: CircleCheck, tone: 'good' },
  waiting: { icon: Clock, tone: 'warn' },
  warning: { icon: TriangleAlert, tone: 'warn' },
  bad: { icon: CircleX, tone: 'bad' },
  cancelled: { icon: Ban, tone: 'muted' },
  skipped: { icon: CircleMinus, tone: 'muted' },
  none: { icon: CircleDashed, tone: 'muted' },
} satisfies Record<string, Look>;

interface StateLabelProps {
  look: Look;
  text: string;
  iconOnly?: boolean;
}

/** A state is always a shape and a word, never a colour alone. */
export function StateLabel({ look: { icon: Icon, tone }, text, iconOnly }: StateLabelProps) {
  return iconOnly ? (
    <span className={`state tone-${tone}`} role="img" aria-label={text} title={text}>
      <Icon />
    </span>
  ) : (
    <span className={`state tone-${tone}`} title={text}>
      <Icon />
      <span>{text}</span>
    </span>
  );
}
