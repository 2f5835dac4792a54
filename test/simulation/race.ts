import { seal } from '../../shared/billing/metering/seal/seal.ts';
import { CALM } from './chaos.ts';
import { Simulation } from './simulation.ts';

const HOUR = 3_600_000;

const plainProduct = (_dice, name) => ({
  name,
  productCode: `code-${name}`,
  productId: `prod-${name}`,
  reportIdleHours: false,
  dimensions: { units: { per: 1 } },
});

/**
 * One closed hour of one buyer, in which late events, repeats, a void and several seals meet. Some orders of their
 * calls are too rare to come up in a seller's days, where a later event would also mend what they broke.
 */
export class Race extends Simulation {
  constructor(seed) {
    super(seed, plainProduct);
    this.aws.faults.set({ activationDelayMinutes: 0 });
  }

  async run() {
    const { aws, app, buyers, chaos, dice, operator } = this;
    buyers.buy({ isResale: false, isAdopted: false, isPlain: true });
    await chaos.finish([...buyers.onboard(), this.deliver()]);
    const [{ id: subscriptionId }] = await aws.subscriptions({ customer: buyers.all[0].customer });
    const time = aws.clock.now() + 1000;
    const sealing = () => chaos.spawn((ports, timeLeft) => seal(ports, { subscriptionId }, timeLeft));
    this.pass(3 * HOUR);
    await chaos.finish([app.reportAt(time)]);
    if (dice.chance(0.3)) await chaos.finish([sealing()]);

    chaos.rates = { ...CALM, crash: dice.pick([0, 0.04]), lostReply: 0.01, stall: 0.06 };
    if (dice.chance(0.6)) operator.voidEvent('event-0');
    const soon = async (work) => {
      await aws.clock.sleep(dice.between(0, 2000));
      await work();
    };
    const some = (most, work) => Array.from({ length: dice.between(0, most) }, work);
    await chaos.finish([
      ...some(2, () => app.reportAt(time)),
      ...app.retry(false),
      ...operator.retry(),
      soon(sealing),
      ...some(3, () => soon(sealing)),
    ]);

    chaos.rates = CALM;
    // A seal between a crash and the retry takes away the markers that would have covered for it.
    await chaos.finish([sealing()]);
    await this.runCalmly([5, 60, 60]);
    this.bills = await this.judge();
    if (chaos.bugs.length > 0) throw chaos.bugs[0];
  }
}
