/** What the guide asks of a container product's EKS add-on. */
import { type Doc, doc, docs, hasRepeats, text, texts } from '../json.ts';
import type { Entity } from '../state.ts';
import type { Step } from './step.ts';
import { deliveryOptionsOf, type WrittenOption } from './versions.ts';

export const ADD_ON = 'EksAddOnDeliveryOptionDetails';

const TYPES = `Gitops monitoring logging cert-management policy-management cost-management autoscaling
  storage kubernetes-management service-mesh etcd-backup ingress-service-type load-balancer local-registry
  networking Security backup ingress-controller observability`.split(/\s+/);

/** Each field, what its value or each of its values must look like, and the code for one that does not. */
const FORMS: [field: string, form: RegExp, code: string][] = [
  ['AddOnName', /^[A-Za-z\d][A-Za-z\d-]*$/, 'INVALID_ADDON_NAME_PATTERN'],
  ['AddOnVersion', /^\d+\.\d+\.\d+$/, 'INVALID_ADDON_VERSION_PATTERN'],
  ['AddOnType', new RegExp(`^(${TYPES.join('|')})$`, 'i'), 'INVALID_ADDON_TYPE'],
  ['Namespace', /^[a-z\d]+(-+[a-z\d]+)*$/, 'INVALID_ADDON_NAMESPACE'],
  ['SupportedArchitectures', /^(amd|arm)64$/, 'INVALID_ARCHITECTURE'],
  ['CompatibleKubernetesVersions', /^\d+\.\d+$/, 'INVALID_KUBERNETES_VERSION'],
];

export function checkAddOn(step: Step, written: WrittenOption, isNew: boolean): void {
  const { refuse } = step;
  const { fields } = written;
  for (const [field, form, code] of FORMS) {
    if (!isNew && !(field in fields)) continue;
    const values = texts([fields[field]].flat());
    if (values.length === 0 || !values.every((value) => form.test(value)))
      refuse(code, `Provide a valid value for ${field}: [${values}]`);
  }
  if (hasRepeats(texts(fields.SupportedArchitectures)))
    refuse('DUPLICATE_SUPPORTED_ARCHITECTURES', 'Provide each architecture once.');
  if (hasRepeats(texts(fields.CompatibleKubernetesVersions)))
    refuse('DUPLICATE_KUBERNETES_VERSIONS', 'Provide each version once.');
  const parameters = docs(fields.EnvironmentOverrideParameters);
  if (parameters.some(({ Value }) => !/^\$\{AWS_(REGION|EKS_CLUSTER_NAME)\}$/.test(text(Value))))
    refuse('INVALID_ENVIRONMENT_OVERRIDE_PARAMETER_VALUE', 'Provide the Region or the cluster name.');
  if (hasRepeats(parameters.map(({ Key }) => Key)))
    refuse('DUPLICATE_ENVIRONMENT_OVERRIDE_PARAMETER_KEY', 'Provide each key once.');
  if (isNew) checkNewAddOn(step, written);
}

function checkNewAddOn({ entity, context, details, refuse }: Step, { fields, option }: WrittenOption): void {
  if ((option.Visibility ?? 'Limited') !== 'Limited')
    refuse('INVALID_VISIBILITY_STATE', 'Provide Limited for a new add-on.');
  const earlier = addOnsOf(entity);
  const kept = { AddOnName: 'NAME', AddOnType: 'TYPE', Namespace: 'NAMESPACE' };
  for (const [field, code] of Object.entries(kept)) {
    if (earlier.some((it) => it[field] !== fields[field]))
      refuse(`INCOMPATIBLE_ADDON_${code}`, `Keep the ${field} of earlier versions.`);
  }
  if (earlier.some(({ AddOnVersion }) => AddOnVersion === fields.AddOnVersion))
    refuse('DUPLICATE_ADDON_VERSION', 'Provide a new add-on version.');
  const others = [...context.entities.values()].filter(({ id }) => id !== entity.id).flatMap(addOnsOf);
  if (others.some(({ AddOnName }) => AddOnName === fields.AddOnName))
    refuse('DUPLICATE_ADDON_NAME', 'Provide a name that no other product uses.');
  if (docs(details.DeliveryOptions).filter(({ Details }) => doc(Details)[ADD_ON]).length > 1)
    refuse('TOO_MANY_EKS_ADDON_DELIVERY_OPTIONS', 'Provide one add-on for the version.');
}

function addOnsOf(product: Entity): Doc[] {
  return deliveryOptionsOf(product).filter(({ Type }) => Type === 'EksAddOn');
}
