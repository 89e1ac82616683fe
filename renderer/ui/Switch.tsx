import { Switch as Primitive } from 'radix-ui';

interface SwitchProps {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Switch({ label, checked, onChange }: SwitchProps) {
  return (
    <Primitive.Root className="switch" aria-label={label} checked={checked} onCheckedChange={onChange}>
      <Primitive.Thumb />
    </Primitive.Root>
  );
}
