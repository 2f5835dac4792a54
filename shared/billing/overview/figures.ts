import {
  type CustomerRevenue,
  type OverviewView,
  type RevenueDay,
  TASK_KINDS,
  type Task,
} from '../../api/overview.ts';
import { buyerOf, faceValueOf } from '../../api/views.ts';
import { amountOf, total } from '../../base/amount.ts';
import { groupBy, sortedBy } from '../../base/collections.ts';
import { addWorth, moneyOf } from '../metering/ledger/worth.ts';

const TOP_CUSTOMERS = 100;
const TASKS_OF_A_KIND = 25;

/** What the overview says of some customers, holds or records. Its size does not grow with their number. */
export type Figures = Pick<OverviewView, 'days' | 'unknownPrices' | 'customers' | 'tasks' | 'taskTotals'>;

export const NO_FIGURES: Figures = {
  days: [],
  unknownPrices: 0,
  customers: { total: 0, active: 0, freeTrial: 0, top: [] },
  tasks: [],
  taskTotals: [],
};

export function figuresOfTasks(tasks: Task[]): Figures {
  return { ...NO_FIGURES, tasks, taskTotals: tasks.map(({ kind, worth }) => ({ kind, count: 1, worth })) };
}

/** Adds them up. The result is the same in any order and in any number of steps. */
export function combined(all: readonly Figures[]): Figures {
  const count = (of: (figures: Figures) => number): number => all.reduce((sum, each) => sum + of(each), 0);
  const tasks = groupBy(byWorth(all.flatMap((each) => each.tasks)), ({ kind }) => kind);
  const totals = groupBy(
    all.flatMap((each) => each.taskTotals),
    ({ kind }) => kind,
  );
  return {
    days: addedByDay(all.flatMap(({ days }) => days)),
    unknownPrices: count(({ unknownPrices }) => unknownPrices),
    customers: {
      total: count(({ customers }) => customers.total),
      active: count(({ customers }) => customers.active),
      freeTrial: count(({ customers }) => customers.freeTrial),
      top: byRevenue(all.flatMap(({ customers }) => customers.top)).slice(0, TOP_CUSTOMERS),
    },
    tasks: byWorth([...tasks.values()].flatMap((some) => some.slice(0, TASKS_OF_A_KIND))),
    taskTotals: TASK_KINDS.filter((kind) => totals.has(kind)).map((kind) => {
      const own = totals.get(kind) ?? [];
      return {
        kind,
        count: own.reduce((sum, each) => sum + each.count, 0),
        worth: addWorth(own.flatMap((each) => each.worth)),
      };
    }),
  };
}

function addedByDay(days: readonly RevenueDay[]): RevenueDay[] {
  const groups = groupBy(days, ({ day, currency }) => `${day} ${currency}`);
  return sortedBy([...groups], ([key]) => [key]).map(([, same]) => {
    const [{ day, currency }] = same;
    const sumOf = (field: 'usage' | 'contracts' | 'pending' | 'credit'): string =>
      moneyOf(total(same.filter((each) => each[field] !== '0').map((each) => amountOf(each[field]))));
    return {
      day,
      currency,
      usage: sumOf('usage'),
      contracts: sumOf('contracts'),
      pending: sumOf('pending'),
      credit: sumOf('credit'),
    };
  });
}

function byWorth(tasks: readonly Task[]): Task[] {
  return sortedBy(tasks, ({ worth, kind, customer, accountId, at, dimension, product, id }) => [
    -faceValueOf(worth),
    // An id is random, so it decides only between tasks that read the same.
    [kind, customer, accountId, at, dimension, product, id].join(' '),
  ]);
}

function byRevenue(customers: readonly CustomerRevenue[]): CustomerRevenue[] {
  return sortedBy(customers, (each) => [
    -faceValueOf(each.thisMonth),
    -faceValueOf(each.lastMonth),
    buyerOf(each),
  ]);
}
