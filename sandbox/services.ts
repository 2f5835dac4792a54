import type { Config } from '../shared/runtime/config/schema.ts';
import { createCatalog } from './catalog/index.ts';
import { createContainerMetering } from './container/index.ts';
import { createEcrPublic } from './ecr-public/index.ts';
import { Faults } from './faults.ts';
import { createMarketplace } from './marketplace/index.ts';
import { createRam } from './ram/index.ts';
import { createRetail } from './retail/index.ts';
import type { CreateServices } from './runner/simulation.ts';

/** Every simulated Amazon service. The runner routes calls to them, ticks them and saves them by name. */
export function simulatedServices(config: Config): CreateServices {
  return (world, saved) => {
    const faults = new Faults(world);
    const marketplace = createMarketplace({
      world,
      faults,
      products: config.products,
      saved: saved('marketplace'),
    });
    return {
      services: [
        marketplace,
        createCatalog({
          world,
          faults,
          products: config.products,
          buyer: marketplace,
          saved: saved('catalog'),
        }),
        createContainerMetering({ world, faults, products: config.products, saved: saved('container') }),
        createRam({ world, saved: saved('ram') }),
        createEcrPublic({ world, faults, saved: saved('ecr-public') }),
        createRetail({ world, faults, settings: config.publishing?.retail, saved: saved('retail') }),
      ],
      controls: faults.controls,
    };
  };
}
