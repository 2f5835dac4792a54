import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SandboxError } from './errors.ts';
import { isObject } from './http.ts';

export const ACCOUNT = '111122223333';
export const REGION = 'us-east-1';

export function arnOf(service: string, resource: string): string {
  return `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;
}

export interface Resource<Properties> {
  /** The logical id without CDK's hash, for people to read. */
  label: string;
  /** The physical name, the same in every run. */
  name: string;
  /** What `Ref` gives. */
  ref: string;
  arn: string;
  properties: Properties;
}

interface Declaration {
  Type: string;
  Properties?: Record<string, unknown>;
}

interface Template {
  Resources?: Record<string, Declaration>;
  Outputs?: Record<string, { Value: unknown; Export?: { Name: unknown } }>;
}

interface Manifest {
  artifacts: Record<
    string,
    { type: string; properties?: { templateFile?: string; file?: string; stackName?: string } }
  >;
}

interface AssetManifest {
  files?: Record<string, { source: { path: string }; destinations: Record<string, { objectKey: string }> }>;
}

/** For each type: the property that names it, and its ARN. */
const NAMING: Record<string, [string, (name: string) => string]> = {
  'AWS::DynamoDB::Table': ['TableName', (name) => arnOf('dynamodb', `table/${name}`)],
  'AWS::DynamoDB::GlobalTable': ['TableName', (name) => arnOf('dynamodb', `table/${name}`)],
  'AWS::Events::EventBus': ['Name', (name) => arnOf('events', `event-bus/${name}`)],
  'AWS::Events::Rule': ['Name', (name) => arnOf('events', `rule/${name}`)],
  'AWS::IAM::Role': ['RoleName', (name) => `arn:aws:iam::${ACCOUNT}:role/${name}`],
  'AWS::Lambda::Function': ['FunctionName', (name) => arnOf('lambda', `function:${name}`)],
  'AWS::SecretsManager::Secret': ['Name', (name) => arnOf('secretsmanager', `secret:${name}-a1B2c3`)],
  'AWS::SQS::Queue': ['QueueName', (name) => arnOf('sqs', name)],
};

const PSEUDO_PARAMETERS: Record<string, string> = {
  'AWS::AccountId': ACCOUNT,
  'AWS::Partition': 'aws',
  'AWS::Region': REGION,
  'AWS::URLSuffix': 'amazonaws.com',
};

export function unsupported(what: string): SandboxError {
  return new SandboxError(`The stacks use ${what}, which the sandbox cannot play. Add it in sandbox/runner.`);
}

/** A cloud assembly as CloudFormation would deploy it, with loopback addresses. */
export class Deployment {
  readonly #stacks = new Map<string, Template>();
  readonly #assets = new Map<string, string>();
  readonly #urls: { api: string; aws: string };

  constructor(assembly: string, urls: { api: string; aws: string }) {
    this.#urls = urls;
    const read = <T>(file: string): T => JSON.parse(readFileSync(join(assembly, file), 'utf8')) as T;
    for (const [id, { type, properties = {} }] of Object.entries(read<Manifest>('manifest.json').artifacts)) {
      if (properties.templateFile)
        this.#stacks.set(properties.stackName ?? id, read(properties.templateFile));
      if (type !== 'cdk:asset-manifest' || !properties.file) continue;
      for (const { source, destinations } of Object.values(
        read<AssetManifest>(properties.file).files ?? {},
      )) {
        for (const { objectKey } of Object.values(destinations)) {
          this.#assets.set(objectKey, resolve(assembly, source.path));
        }
      }
    }
  }

  /** Every resource of the given types, its properties resolved. */
  all<Properties>(...types: string[]): Resource<Properties>[] {
    return [...this.#stacks].flatMap(([stack, template]) =>
      Object.entries(template.Resources ?? {})
        .filter(([, { Type }]) => types.includes(Type))
        .map(([id, { Properties = {} }]) => ({
          ...this.#identify(stack, id),
          properties: this.#resolve(stack, Properties) as Properties,
        })),
    );
  }

  output(name: string): string {
    const value = this.optionalOutput(name);
    if (value === undefined) throw new SandboxError(`No stack has the output ${name}.`);
    return value;
  }

  optionalOutput(name: string): string | undefined {
    for (const [stack, { Outputs }] of this.#stacks) {
      if (Outputs?.[name]) return String(this.#resolve(stack, Outputs[name].Value));
    }
    return undefined;
  }

  assetFolder(objectKey: string | undefined): string {
    const folder = this.#assets.get(objectKey ?? '');
    if (!folder) throw unsupported('a function whose code is not an asset');
    return folder;
  }

  #identify(stack: string, id: string): Omit<Resource<never>, 'properties'> {
    const declaration = this.#stacks.get(stack)?.Resources?.[id];
    if (!declaration) throw unsupported(`a reference to ${id}`);
    const [nameProperty = '', toArn] = NAMING[declaration.Type] ?? [];
    const name = String(this.#resolve(stack, declaration.Properties?.[nameProperty]) ?? `${stack}-${id}`);
    const arn = toArn?.(name) ?? arnOf(declaration.Type.split('::')[1]?.toLowerCase() ?? '', name);
    const refs: Record<string, string> = {
      'AWS::SecretsManager::Secret': arn,
      'AWS::SNS::Topic': arn,
      'AWS::SQS::Queue': `${this.#urls.aws}/${ACCOUNT}/${name}`,
    };
    return {
      label: id.replace(/[0-9A-F]{8}$/, ''),
      name,
      ref: refs[declaration.Type] ?? name,
      arn,
    };
  }

  #resolve(stack: string, value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#resolve(stack, item));
    if (!isObject(value)) return value;
    const entries = Object.entries(value).map(([key, item]) => [key, this.#resolve(stack, item)] as const);
    const [key = '', argument] = entries[0] ?? [];
    const isIntrinsic = entries.length === 1 && (key === 'Ref' || key.startsWith('Fn::'));
    return isIntrinsic ? this.#evaluate(stack, key, argument) : Object.fromEntries(entries);
  }

  #evaluate(stack: string, intrinsic: string, argument: unknown): unknown {
    const [first, second] = Array.isArray(argument) ? argument : [argument];
    switch (intrinsic) {
      case 'Ref':
        return first === 'AWS::NoValue' ? undefined : this.#reference(stack, first);
      case 'Fn::GetAtt':
        return this.#reference(stack, `${first}.${second}`);
      case 'Fn::Join':
        return second.join(first);
      case 'Fn::Select':
        return second[first];
      case 'Fn::Split':
        return second.split(first);
      case 'Fn::Sub':
        return String(first).replace(
          /\$\{([^!}]+)\}/g,
          (_, name) => second?.[name] ?? this.#reference(stack, name),
        );
      case 'Fn::ImportValue':
        return this.#imported(first);
      case 'Fn::GetStackOutput': {
        const output = this.#stacks.get(first.StackName)?.Outputs?.[first.OutputName];
        if (!output)
          throw new SandboxError(`The stack ${first.StackName} has no output ${first.OutputName}.`);
        return this.#resolve(first.StackName, output.Value);
      }
      default:
        throw unsupported(intrinsic);
    }
  }

  /** `Id` or `Id.Attribute`. */
  #reference(stack: string, path: string): string {
    if (path === 'AWS::StackName') return stack;
    const pseudo = PSEUDO_PARAMETERS[path];
    if (pseudo) return pseudo;
    const [id = '', attribute] = path.split('.');
    const { ref, arn, name } = this.#identify(stack, id);
    if (attribute === undefined || attribute === 'QueueUrl') return ref;
    if (attribute === 'ApiEndpoint') return this.#urls.api;
    if (attribute.endsWith('Arn')) return arn;
    if (/(Name|Id)$/.test(attribute)) return name;
    throw unsupported(`the attribute ${path}`);
  }

  #imported(name: string): unknown {
    for (const [stack, { Outputs = {} }] of this.#stacks) {
      const output = Object.values(Outputs).find(({ Export }) => this.#resolve(stack, Export?.Name) === name);
      if (output) return this.#resolve(stack, output.Value);
    }
    throw new SandboxError(`No stack exports ${name}.`);
  }
}
