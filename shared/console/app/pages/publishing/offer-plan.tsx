import { useQuery } from '@tanstack/preact-query';
import { Download } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { stringify } from 'yaml';
import type { PlanView } from '../../../../api/publications.ts';
import { distinct } from '../../../../base/collections.ts';
import { ApiError } from '../../../../sdk/client/errors.ts';
import { single } from '../../../data/api.ts';
import { codeText, timesInWords } from '../../../data/format.ts';
import { type OfferForm, offerDocument, offerFileName } from '../../../data/offer.ts';
import { saveFile } from '../../parts/controls.tsx';
import { Card, Facts } from '../../parts/layout.tsx';
import { Failed, Loading, Notice } from '../../parts/states.tsx';
import { api } from '../../shell/host.ts';

const TIME_FIELDS = ['expires', 'term', 'duration', 'ends'];

export function OfferPlan({ form }: { form: OfferForm }): VNode {
  const document = offerDocument(form);
  const {
    data: plan,
    error,
    refetch,
  } = useQuery({ ...single(api, 'plan', { body: { document } }), gcTime: 0, staleTime: 'static' });
  const result = useRef<HTMLDivElement>(null);
  // On a phone it lies below the form, out of sight.
  useEffect(() => result.current?.focus(), []);
  // Someone who may not plan can still hand the file to someone who may.
  const isWrong =
    plan?.problems.some(({ severity }) => severity === 'error') ||
    (error instanceof ApiError && error.code === 'invalid_document');
  return (
    <div ref={result} tabIndex={-1}>
      <Card title="Plan">
        {error ? (
          <Failed error={error} onRetry={isWrong ? undefined : () => refetch()} />
        ) : plan ? (
          <Plan plan={plan} />
        ) : (
          <Loading />
        )}
      </Card>
      {(plan || error) && !isWrong && (
        <OfferFile name={offerFileName(form)} text={stringify(document)} plan={plan} />
      )}
    </div>
  );
}

function Plan({ plan: { problems, changes, steps } }: { plan: PlanView }): VNode {
  const text = (value: unknown): string =>
    typeof value === 'string' ? value : stringify(value ?? 'nothing').trim();
  const facts = changes.map(({ path, before, after }) => {
    const change = before === undefined ? text(after) : `${text(before)} → ${text(after)}`;
    return [pathText(path), TIME_FIELDS.includes(path) ? timesInWords(change) : change];
  });
  return (
    <>
      {problems.map(({ severity, path, message }) =>
        severity === 'error' ? (
          <Failed key={path + message} lead={path && `${path}:`} error={new Error(message)} />
        ) : (
          <Notice key={path + message} tone="warning">
            {path && `${path}: `}
            {message}
          </Notice>
        ),
      )}
      {changes.length > 0 && <Facts facts={Object.fromEntries(facts)} />}
      {steps.length > 0 && (
        <>
          <h3>Steps</h3>
          <ol class="steps">
            {steps.map(({ summary }) => (
              <li key={summary}>{summary}</li>
            ))}
          </ol>
        </>
      )}
      {steps.length + problems.length === 0 && (
        <Notice>This offer exists already, so there is nothing to do.</Notice>
      )}
    </>
  );
}

/** `usage.requests` becomes "Usage: requests", and `instalments[2027-01-31]` "Instalments: 31 Jan 2027". */
function pathText(path: string): string {
  const [field = '', ...rest] = path
    .replace('contract.quantities.', 'contract.')
    .split(/[.[\]]/)
    .filter(Boolean);
  const label = field === 'eula' ? 'EULA' : codeText(field);
  return rest.length > 0 ? `${label}: ${timesInWords(rest.join(' '))}` : label;
}

function OfferFile({ name, text, plan }: { name: string; text: string; plan: PlanView | undefined }): VNode {
  const flags = distinct(plan?.steps.flatMap(({ needs }) => needs) ?? []).map((guard) => ` --allow-${guard}`);
  const download = (
    <button type="button" class="primary" onClick={() => saveFile(name, 'application/yaml', text)}>
      <Download aria-hidden /> Download the file
    </button>
  );
  return (
    <Card title="File" hint={!plan && 'It has not been checked.'} actions={download}>
      <pre>{text}</pre>
      {flags.length > 0 && (
        <Notice tone="warning">
          The plan has a guarded change, such as a price far below the public one. Check it before you use
          this command.
        </Notice>
      )}
      <p>Keep it with your other documents, and publish it with:</p>
      <pre>{`stallkeeper apply ${name}${flags.join('')}`}</pre>
    </Card>
  );
}
