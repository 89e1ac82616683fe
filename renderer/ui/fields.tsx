import { CircleAlert } from 'lucide-react';
import { useId, type ComponentProps, type ReactNode } from 'react';

interface TextFieldProps extends Omit<ComponentProps<'input'>, 'onChange'> {
  label: string;
  hint?: ReactNode;
  onChange: (value: string) => void;
}

export function TextField({ label, hint, onChange, className = '', ...props }: TextFieldProps) {
  const id = useId();
  return (
    <div className="field">
      <label className="strong" htmlFor={id}>
        {label}
      </label>
      <input
        id={id}
        className={`input ${className}`}
        aria-describedby={hint ? `${id}-hint` : undefined}
        onChange={(event) => onChange(event.target.value)}
        {...props}
      />
      {hint && (
        <span id={`${id}-hint`} className="muted small">
          {hint}
        </span>
      )}
    </div>
  );
}

interface SelectProps<Value extends string> {
  label: string;
  value: Value;
  options: Record<Value, string>;
  disabled?: boolean;
  onChange: (value: Value) => void;
}

export function Select<Value extends string>({ label, options, onChange, ...props }: SelectProps<Value>) {
  return (
    <select
      className="input"
      aria-label={label}
      onChange={(event) => onChange(event.target.value as Value)}
      {...props}
    >
      {Object.entries<string>(options).map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function SelectField<Value extends string>(props: SelectProps<Value>) {
  return (
    <label className="field">
      <span className="strong">{props.label}</span>
      <Select {...props} />
    </label>
  );
}

interface CheckboxProps {
  label: string;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, onChange, ...props }: CheckboxProps) {
  return (
    <label className="check">
      <input type="checkbox" onChange={(event) => onChange(event.target.checked)} {...props} />
      {label}
    </label>
  );
}

export function FormError({ error }: { error: string | null }) {
  return (
    error && (
      <p className="form-error" role="alert">
        <CircleAlert />
        {error}
      </p>
    )
  );
}

/** The list with the item put in or taken out, for a group of checkboxes. */
export function toggled<Item>(list: Item[], item: Item, isIncluded: boolean): Item[] {
  const others = list.filter((other) => other !== item);
  return isIncluded ? [...others, item] : others;
}
