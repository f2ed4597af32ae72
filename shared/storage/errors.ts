import { codeOf, messageOf } from '../util/errors.js';
import { oneLine } from '../util/text.js';

/** Known by its name, so that a program with no use for Azure's SDK need not load it. */
export const isRestError = (error: unknown): error is Error & { readonly statusCode?: number } =>
  error instanceof Error && error.name === 'RestError';

/** One safe sentence, since the SDK's own messages run to pages and can quote a signed address. */
export function explainStorageError(error: unknown): string {
  if (!isRestError(error)) return oneLine(messageOf(error), 500);
  const { statusCode: status } = error;
  if (status === undefined) return `Storage cannot be reached (${codeOf(error) ?? 'no answer'}).`;
  const answer = `Storage answered ${status} ${codeOf(error) ?? ''}`.trim();
  if (status !== 401 && status !== 403) return `${answer}.`;
  return `${answer}. The key is wrong, expired or revoked, or a role is missing; a new role can take ten minutes.`;
}
