import { Token } from 'aws-cdk-lib';
import { signupUrlVariable } from '../../shared/runtime/config/deployed.ts';
import { type Config, type ConfigInput, parseConfig } from '../../shared/runtime/config/schema.ts';

export interface Settings {
  readonly config: Config;
  /** Sign-up URLs that other constructs supply, which CloudFormation must fill in. */
  readonly lateSignupUrls: Record<string, string>;
}

export function checkSettings(props: ConfigInput): Settings {
  const lateSignupUrls: Record<string, string> = {};
  if (!Array.isArray(props.products)) return { config: parseConfig(props), lateSignupUrls };
  const products = props.products.map((product, index) => {
    if (!Token.isUnresolved(product?.signupUrl)) return product;
    lateSignupUrls[signupUrlVariable(index)] = product.signupUrl;
    return { ...product, signupUrl: undefined };
  });
  return { config: parseConfig({ ...props, products }), lateSignupUrls };
}
