import type { HealthView } from '../../../shared/api/health.ts';
import { counted } from '../../support/layout.ts';
import { failed, passed, skipped, type Verdict, warned } from './check.ts';

/** A rule of the seller's own on the bus cannot be seen from here, so silence is only a warning. */
export function checkNotifications({ notifications }: HealthView): Verdict {
  if (!notifications) return skipped('The deployment is older than this CLI.');
  const { webhooks, slack, emails, emailsConfirmed, salesHeard, unheardForms } = notifications;
  if (emailsConfirmed !== null && emailsConfirmed < emails) {
    return (emailsConfirmed === 0 ? failed : warned)(
      `Confirmed email addresses: ${emailsConfirmed} of ${emails}. The others get nothing.`,
      'Follow the link in the mail from AWS Notifications. The SNS console can send it again.',
    );
  }
  const mend = 'Add "notifications": { "email": ["you@example.com"] } to the configuration, and deploy.';
  if (unheardForms.length > 0)
    return warned(
      `No notification tells you when a buyer of ${unheardForms.join(', ')} fills in the form.`,
      mend,
    );
  const told = [slack && 'Slack', emails > 0 && 'email', webhooks > 0 && counted(webhooks, 'webhook')].filter(
    Boolean,
  );
  if (told.length === 0)
    return warned('No notification tells you of a sale, a cancellation or a hold.', mend);
  return salesHeard
    ? passed(`News goes to ${told.join(', ')}.`)
    : warned(
        'No notification tells you of a sale, since no webhook asks for it.',
        'Add "Subscription Activated" to the events of a webhook, or add notifications.email, and deploy.',
      );
}
