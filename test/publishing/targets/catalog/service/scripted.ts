import { createCatalogApi } from '../../../../../shared/publishing/targets/catalog/service/adapter.ts';

export const NOW = Date.parse('2026-12-18T10:00:00Z');

export const refusing =
  (name, message = 'No') =>
  () => {
    throw Object.assign(new Error(message), { name });
  };

/** The adapter over answers given by operation, for what the simulated Catalog never says. */
export function scripted(answers) {
  const calls = [];
  const client = {
    async send({ constructor: { name }, input }) {
      const operation = name.replace('Command', '');
      calls.push({ operation, input });
      const answer = answers[operation];
      if (!answer) throw new Error(`${operation} was not expected.`);
      return typeof answer === 'function' ? answer(input) : answer;
    },
  };
  return {
    api: createCatalogApi(client, { now: () => NOW, sleep: async () => undefined }),
    inputs: (name) => calls.filter(({ operation }) => operation === name).map(({ input }) => input),
  };
}
