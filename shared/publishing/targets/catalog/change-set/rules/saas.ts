import { anything, type Fields, list, type Need, object, optional } from '../shapes.ts';
import { anyText, flag, prose, secureUrl, text, url } from '../values.ts';
import { deliveryChanges } from './delivery.ts';
import { productChanges } from './product.ts';

const deploymentTemplate = object({
  Title: prose(),
  Description: prose({ min: 0 }),
  IamPolicy: anything,
  CloudFormationDetails: object({ DefaultStackName: anyText, TemplateUrl: url }),
});

const endpoint = object({
  Name: anyText,
  Description: prose({ min: 0 }),
  EndpointType: text(),
  EndpointUrl: url,
  EndpointUrlParameters: list(object({ Name: text(), Description: anyText, DefaultValue: anyText })),
  AuthorizationTypes: list(text()),
  Schemas: list(object({ Type: text(), SchemaUrl: url })),
  IntegrationProtocols: list(object({ Type: text(), UsageInstructions: prose({ min: 0 }) })),
});

const kinds = (need: Need): Fields => ({
  SaaSUrlDeliveryOptionDetails: object({
    FulfillmentUrl: need(secureUrl),
    LaunchUrl: secureUrl,
    QuickLaunchEnabled: flag,
    UsageInstructions: prose({ min: 0 }),
    DeploymentTemplates: list(deploymentTemplate),
  }),
  ApiDeliveryOptionDetails: object({
    ApiType: text(),
    FulfillmentUrl: secureUrl,
    QuickLaunchEnabled: flag,
    CompatibleServices: list(text()),
    UsageInstructions: prose({ min: 0 }),
    Endpoints: list(endpoint),
  }),
});

export const saasChanges: Fields = { ...productChanges, ...deliveryChanges({ kinds, version: optional }) };
