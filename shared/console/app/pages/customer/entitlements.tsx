import type { VNode } from 'preact';
import type { AccessView, EntitlementBalance } from '../../../../api/access.ts';
import { NEARLY_USED } from '../../../../api/views.ts';
import { sortedBy } from '../../../../base/collections.ts';
import type { Query } from '../../../data/api.ts';
import { numberText } from '../../../data/format.ts';
import { Card } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';

export function Entitlements({ query }: { query: Query<AccessView> }): VNode {
  return (
    <Card title="Entitlements" hint="In billed units.">
      <Loaded query={query}>
        {({ entitlements }) =>
          entitlements.length === 0 ? (
            <Empty>None is in force now.</Empty>
          ) : (
            sortedBy(entitlements, ({ dimension, value }) => [dimension, String(value)]).map((each) => (
              <Balance key={`${each.subscription} ${each.dimension}`} {...each} />
            ))
          )
        }
      </Loaded>
    </Card>
  );
}

function Balance({ dimension, value, used, remaining }: EntitlementBalance): VNode {
  const granted =
    typeof value === 'number' ? numberText(value) : value === true ? 'Yes' : value === false ? 'No' : value;
  const share = Number(used) / Number(value);
  return (
    <div class="balance">
      <p>
        <strong>{dimension}</strong> {used === null ? granted : `${numberText(used)} of ${granted}`}
      </p>
      {used !== null && (
        <progress
          aria-label={`${dimension} used`}
          class={share >= NEARLY_USED ? 'high' : undefined}
          value={share || 0}
        />
      )}
      {remaining !== null && (
        <p class="soft">
          {remaining === '0' ? 'Used up. More is billed as usage.' : `${numberText(remaining)} left`}
        </p>
      )}
    </div>
  );
}
