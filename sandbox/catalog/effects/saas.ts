/** A SaaS product has one version, which holds its fulfilment URLs. */
import { type Doc, doc, docs, pick, text } from '../json.ts';
import type { Effects, Step } from './step.ts';
import {
  optionWithId,
  updateOptionsVisibility,
  visibilityOfNewOption,
  type WrittenOption,
  writtenOptions,
} from './versions.ts';

export const saasEffects: Effects = {
  AddDeliveryOptions(step: Step): void {
    const { entity, context } = step;
    const version = docs(entity.document.Versions)[0] ?? { Id: `version-${context.chance.hex(13)}` };
    const added = writtenOptions(step).map((written) => ({
      Id: `do-${context.chance.hex(13)}`,
      Type: written.kind === 'ApiDeliveryOptionDetails' ? 'ApiDelivery' : 'SoftwareRegistration',
      ...read(step, written, {}),
      Visibility: visibilityOfNewOption(entity),
    }));
    const kinds = [...docs(version.DeliveryOptions), ...added].map(({ Type }) => Type);
    if (added.some(({ Type }) => kinds.indexOf(Type) !== kinds.lastIndexOf(Type) && Type === 'ApiDelivery')) {
      step.refuse('DUPLICATE_DELIVERY_OPTIONS', 'The product has this type of delivery option already.');
    }
    entity.document.Versions = [
      { ...version, DeliveryOptions: [...docs(version.DeliveryOptions), ...added] },
    ];
  },

  UpdateDeliveryOptions(step: Step): void {
    for (const written of writtenOptions(step)) {
      const option = optionWithId(step, written.option.Id);
      if (option?.Visibility === 'Unavailable') {
        step.refuse('INVALID_DELIVERY_OPTION_IDS', `The delivery option is unavailable: [${option.Id}]`);
      }
      if (option) Object.assign(option, read(step, written, option));
    }
  },

  UpdateDeliveryOptionsVisibility: updateOptionsVisibility,
};

function read({ refuse }: Step, { fields }: WrittenOption, current: Doc): Doc {
  if (!URL.canParse(text(fields.FulfillmentUrl ?? current.FulfillmentUrl))) {
    refuse('INVALID_FULFILLMENT_URL', 'Provide a valid fulfillment URL.');
  }
  if (!fields.DeploymentTemplates) return fields;
  const DeploymentTemplates = docs(fields.DeploymentTemplates).map((template) => ({
    Type: 'CloudFormation@1.0',
    ...pick(template, 'Title', 'Description', 'IamPolicy'),
    ...doc(template.CloudFormationDetails),
  }));
  return { ...fields, DeploymentTemplates };
}
