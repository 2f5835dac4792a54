type Entry = Readonly<Record<string, unknown>>;

const AMOUNTS = ['value_with_tax', 'decimal_value'];
/** Beside one of these, `value` is a price or a measure. Elsewhere it can be a model such as 1.10. */
const UNITS = ['currency', 'unit', 'lower_bound'];
/** No more digits than a number holds exactly. */
const DECIMAL = /^-?(?=.{1,15}$)(\d+\.?\d*|\.\d+)$/;

/** A file keeps 58.20 as text, since it cannot know what is meant. Amazon wants a number for an amount. */
export function withNumericAmounts(entry: Entry): Entry {
  const isAmount = (key: string): boolean =>
    AMOUNTS.includes(key) || (key === 'value' && UNITS.some((unit) => unit in entry));
  const convert = (value: unknown, key: string): unknown => {
    if (typeof value === 'string') return isAmount(key) && DECIMAL.test(value) ? Number(value) : value;
    if (Array.isArray(value)) return value.map((item) => convert(item, ''));
    return typeof value === 'object' && value !== null ? withNumericAmounts(value as Entry) : value;
  };
  return Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, convert(value, key)]));
}
