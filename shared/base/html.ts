/** Markup. Anything else that goes into a page is text, and is escaped. */
export interface Html {
  readonly markup: string;
}

export function html(parts: TemplateStringsArray, ...values: (Html | string | false | undefined)[]): Html {
  const rendered = values.map((value) =>
    typeof value === 'object'
      ? value.markup
      : (value || '').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`),
  );
  return { markup: String.raw({ raw: parts }, ...rendered) };
}
