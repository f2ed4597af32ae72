import { ConfigError } from '../util/errors.js';
import { decodeText } from '../util/text.js';
import { parsePythonNames } from './onnx/pythonNames.js';

/** One label a line, in the model's order; or a JSON or Python list of them. */
export function parseLabelsFile(bytes: Uint8Array, fileName: string): string[] {
  const text = decodeText(bytes, fileName).trim();
  const labels =
    parsePythonNames(text) ??
    text
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
  if (labels.length === 0) throw new ConfigError(`${fileName} is empty: expected one label a line.`);
  return labels;
}
