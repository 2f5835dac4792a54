import type { BillingPorts } from '../ports.ts';
import type { Figures } from './figures.ts';

export type SurveyName = 'customers' | 'holds' | 'records';

/** One page of a survey. */
export interface Findings {
  readonly figures: readonly Figures[];
  /** Where to go on. Absent on the last page. */
  readonly next?: string;
}

/** A walk through some lanes, which gives one part of the overview. */
export interface Survey {
  readonly name: SurveyName;
  readonly lanes: readonly string[];
  /** With no more entries than this, a request does the whole walk itself. */
  readonly few: number;
  read(ports: BillingPorts, asOf: number, after?: string): Promise<Findings>;
}
