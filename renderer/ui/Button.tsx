import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';

interface ButtonProps extends ComponentProps<'button'> {
  look?: 'primary' | 'danger';
  icon?: LucideIcon;
  isBusy?: boolean;
}

export function Button({
  look,
  icon: Icon,
  isBusy,
  children,
  onClick,
  className = '',
  ...props
}: ButtonProps) {
  return (
    // A busy button ignores clicks but is not disabled, which would take the keyboard's focus away.
    <button
      type="button"
      className={`button ${look ?? ''} ${className}`}
      aria-busy={isBusy}
      onClick={isBusy ? (event) => event.preventDefault() : onClick}
      {...props}
    >
      {isBusy ? <LoaderCircle className="spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...props }: ButtonProps & { label: string; icon: LucideIcon }) {
  return <Button className="icon-only" aria-label={label} title={label} {...props} />;
}
