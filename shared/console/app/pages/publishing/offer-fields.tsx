import { Plus, X } from 'lucide-preact';
import type { VNode } from 'preact';
import type { HealthView } from '../../../../api/health.ts';
import type { OfferForm } from '../../../data/offer.ts';
import { SelectField, TextField, type TextFieldProps } from '../../parts/controls.tsx';

const CURRENCIES = ['USD', 'EUR', 'GBP', 'AUD', 'JPY'].map((code) => [code, code] as const);
const DECIMAL = { inputMode: 'decimal', pattern: '\\d+(\\.\\d+)?', title: 'A number such as 12.50' } as const;
const PERCENT = {
  inputMode: 'decimal',
  pattern: '100|\\d{1,2}(\\.\\d{1,4})?',
  title: 'From 0 to 100',
} as const;
const WHOLE = { inputMode: 'numeric', pattern: '[1-9]\\d*', title: 'A whole number above zero' } as const;

interface Props {
  readonly form: OfferForm;
  readonly products: HealthView['products'];
  onChange(changes: Partial<OfferForm>): void;
}

export function OfferFields({ form, products, onChange }: Props): VNode {
  const product = products.find(({ name, productId }) => [name, productId].includes(form.product));
  const bound = (
    name: Exclude<keyof OfferForm, 'usage' | 'contract' | 'instalments'>,
  ): Pick<TextFieldProps, 'value' | 'onChange'> => ({
    value: form[name],
    onChange: (value) => onChange({ [name]: value }),
  });
  return (
    <>
      <TextField
        label="Name"
        hint="Buyers see it. Another name is another offer."
        required
        {...bound('name')}
      />
      <div class="field-row">
        <TextField
          label="Product"
          hint="Its name or id."
          required
          suggestions={products.map(({ name }) => name)}
          {...bound('product')}
        />
        <TextField label="Buyers" hint="AWS account ids, with commas." required {...bound('buyers')} />
      </div>
      <div class="field-row">
        <TextField label="Last day to accept" type="date" required {...bound('expires')} />
        <TextField label="Length in months" required {...WHOLE} {...bound('months')} />
      </div>
      <div class="field-row">
        <TextField
          label="Discount in percent"
          hint="Off each price that you do not name."
          {...PERCENT}
          {...bound('discount')}
        />
        <SelectField
          label="Currency"
          hint="Nothing is converted."
          options={CURRENCIES}
          {...bound('currency')}
        />
      </div>
      <Rows
        noun="usage price"
        rows={form.usage}
        onChange={(usage) => onChange({ usage })}
        fields={{
          dimension: { label: 'Dimension', required: true, suggestions: product?.dimensions },
          price: { label: 'Price of a billed unit', required: true, ...DECIMAL },
        }}
      />
      <Rows
        noun="contract item"
        rows={form.contract}
        onChange={(contract) => onChange({ contract })}
        fields={{
          dimension: { label: 'Entitlement', required: true, suggestions: product?.entitlements },
          quantity: { label: 'Quantity', ...WHOLE },
          price: { label: 'Unit price, whole term', ...DECIMAL },
        }}
      />
      {(form.contract.length > 0 || form.instalments.length > 0 || form.starts !== '') && (
        <>
          <Rows
            noun="payment"
            rows={form.instalments}
            onChange={(instalments) => onChange({ instalments })}
            fields={{
              date: { label: 'Due on', type: 'date', required: true },
              amount: { label: 'Amount', required: true, ...DECIMAL },
            }}
          />
          <TextField
            label="First day"
            hint="Without one, the contract starts when it is accepted."
            type="date"
            {...bound('starts')}
          />
        </>
      )}
    </>
  );
}

interface RowsProps<Name extends string> {
  readonly noun: string;
  readonly rows: readonly Readonly<Record<Name, string>>[];
  readonly fields: Readonly<Record<Name, Omit<TextFieldProps, 'value' | 'onChange'>>>;
  onChange(rows: Record<Name, string>[]): void;
}

/** A list that the reader adds rows to. The first field names a row, so no two may share it. */
function Rows<Name extends string>({ noun, rows, fields, onChange }: RowsProps<Name>): VNode {
  const names = Object.keys(fields) as [Name, ...Name[]];
  const blank = Object.fromEntries(names.map((name) => [name, ''])) as Record<Name, string>;
  const isRepeat = (name: Name, value: string, index: number): boolean =>
    name === names[0] &&
    value !== '' &&
    rows.slice(0, index).some((row) => row[name].trim() === value.trim());
  return (
    <div class="rows">
      {rows.map((row, index) => (
        <fieldset key={index} aria-label={`${noun} ${index + 1}`}>
          {names.map((name) => (
            <TextField
              key={name}
              {...fields[name]}
              fault={isRepeat(name, row[name], index) ? 'This is listed twice.' : undefined}
              value={row[name]}
              onChange={(value) => onChange(rows.with(index, { ...row, [name]: value }))}
            />
          ))}
          <button
            type="button"
            class="quiet"
            aria-label={`Remove ${noun} ${index + 1}`}
            onClick={() => onChange(rows.toSpliced(index, 1))}
          >
            <X aria-hidden />
          </button>
        </fieldset>
      ))}
      <button type="button" class="quiet" onClick={() => onChange([...rows, blank])}>
        <Plus aria-hidden /> Add a {noun}
      </button>
    </div>
  );
}
