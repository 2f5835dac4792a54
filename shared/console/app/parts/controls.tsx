import { ChevronLeft, ChevronRight, Download } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';
import { type CsvRow, csvOf } from '../../data/csv.ts';
import { periodText } from '../../data/format.ts';
import { isMonth, type Period, shifted } from '../../data/periods.ts';
import { hrefWith } from '../shell/address.ts';

interface SwitchProps {
  readonly label: string;
  /** The parameter of the address that it sets. */
  readonly param: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, label: string])[];
}

/** Links, so that each choice has an address. There is nothing to show for a single option. */
export function Switch({ label, param, value, options }: SwitchProps): VNode | null {
  if (options.length < 2) return null;
  return (
    <nav class="switch" aria-label={label}>
      {options.map(([option, text]) => (
        <a
          key={option}
          href={hrefWith({ [param]: option })}
          aria-current={option === value ? 'true' : undefined}
        >
          {text}
        </a>
      ))}
    </nav>
  );
}

export function PeriodStepper({ period, now }: { period: Period; now: string }): VNode {
  const unit = isMonth(period) ? 'month' : 'day';
  const next = shifted(period, 1);
  return (
    <nav class="stepper" aria-label="Period">
      <a href={hrefWith({ period: shifted(period, -1) })} aria-label={`The ${unit} before`}>
        <ChevronLeft aria-hidden />
      </a>
      <span aria-live="polite">{periodText(period)}</span>
      {next <= now ? (
        <a href={hrefWith({ period: next })} aria-label={`The ${unit} after`}>
          <ChevronRight aria-hidden />
        </a>
      ) : (
        <i>
          <ChevronRight aria-hidden />
        </i>
      )}
    </nav>
  );
}

export function saveFile(name: string, type: string, text: string): void {
  const url = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url));
}

interface CsvProps {
  /** What the file holds, as in "Download the records as CSV". */
  readonly what: string;
  readonly name: string;
  /** The list has pages that are not loaded, and the file lacks them too. */
  readonly isPartial?: boolean;
  rows(): readonly CsvRow[];
}

export function CsvButton({ what, name, isPartial, rows }: CsvProps): VNode {
  const save = (): void => saveFile(`${name}${isPartial ? '-partial' : ''}.csv`, 'text/csv', csvOf(rows()));
  return (
    <button type="button" class="quiet download" onClick={save}>
      <Download aria-hidden />
      CSV of {what}
      {isPartial && ' so far'}
    </button>
  );
}

interface FieldProps {
  readonly label: string;
  readonly hint?: ComponentChildren;
  readonly fault?: string;
  readonly children: (control: { id: string; 'aria-describedby'?: string; 'aria-invalid'?: true }) => VNode;
}

export function Field({ label, hint, fault, children }: FieldProps): VNode {
  const id = useId();
  const remark = fault ?? hint;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({
        id,
        'aria-describedby': remark ? `${id}-remark` : undefined,
        'aria-invalid': fault ? true : undefined,
      })}
      {remark && (
        <p id={`${id}-remark`} class={fault ? 'fault' : 'soft'}>
          {remark}
        </p>
      )}
    </div>
  );
}

interface InputProps extends Omit<FieldProps, 'children'> {
  readonly value: string;
  onChange(value: string): void;
}

export interface TextFieldProps extends InputProps {
  readonly type?: 'text' | 'date' | 'datetime-local';
  readonly required?: boolean;
  readonly pattern?: string;
  readonly title?: string;
  readonly maxLength?: number;
  readonly inputMode?: 'decimal' | 'numeric';
  readonly suggestions?: readonly string[];
}

export function TextField({
  label,
  hint,
  fault,
  onChange,
  suggestions,
  type,
  ...attributes
}: TextFieldProps): VNode {
  return (
    <Field label={label} hint={hint} fault={fault}>
      {(control) => (
        <>
          <input
            {...control}
            {...attributes}
            type={type as 'text'}
            list={suggestions && `${control.id}-list`}
            autocomplete="off"
            ref={(input) => input?.setCustomValidity(fault ?? '')}
            onInput={({ currentTarget }) => onChange(currentTarget.value)}
          />
          {suggestions && (
            <datalist id={`${control.id}-list`}>
              {suggestions.map((suggestion) => (
                <option key={suggestion} value={suggestion} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Field>
  );
}

export function SelectField({
  value,
  onChange,
  options,
  ...field
}: InputProps & Pick<SwitchProps, 'options'>): VNode {
  return (
    <Field {...field}>
      {(control) => (
        <select {...control} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
          {options.map(([option, text]) => (
            <option key={option} value={option}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface ChoicesProps<Value extends string> {
  readonly legend: string;
  readonly value: Value | undefined;
  readonly options: readonly (readonly [value: Value, label: string, meaning: string])[];
  onChange(value: Value): void;
}

export function Choices<Value extends string>({
  legend,
  value,
  options,
  onChange,
}: ChoicesProps<Value>): VNode {
  const name = useId();
  return (
    <fieldset class="choices">
      <legend>{legend}</legend>
      {options.map(([option, label, meaning]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          <span>
            {label} <span class="below">{meaning}</span>
          </span>
        </label>
      ))}
    </fieldset>
  );
}
