import { anything, type Fields, object, required } from '../shapes.ts';
import { prose, roleArn, text, url } from '../values.ts';
import { deliveryChanges } from './delivery.ts';
import { productChanges } from './product.ts';

const common: Fields = {
  AccessRoleArn: roleArn,
  UsageInstructions: prose(),
  SampleNotebookUrl: url,
  RepositoryUrl: url,
  InputProperties: anything,
  OutputProperties: anything,
  RecommendedInstanceTypes: object({ BatchTransform: text(), RealtimeInference: text(), Training: text() }),
};

const kinds = (): Fields => ({
  SageMakerModelPackageDeliveryOptionDetails: object({ ...common, SageMakerModelPackageArn: text() }),
  SageMakerAlgorithmDeliveryOptionDetails: object({ ...common, SageMakerAlgorithmArn: text() }),
});

export const machineLearningChanges: Fields = {
  ...productChanges,
  ...deliveryChanges({ kinds, version: required }),
};
